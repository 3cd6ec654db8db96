import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Html } from './html.ts';

/** The Okabe-Ito palette, which colour-blind readers can tell apart. */
export const COLOURS = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#000000',
  '#f0e442',
] as const;
export const INK = '#1b1f24';

/** An Observable Plot chart as inline SVG, in Node or a browser. */
export function chart(options: Plot.PlotOptions): Html {
  const document = parseHTML('<!doctype html><html></html>').document;
  const drawn = Plot.plot({ width: 930, style: { fontSize: '11px' }, ...options, document });
  // Coordinates to a hundredth of a pixel keep a page of long traces small.
  return new Html(drawn.outerHTML.replace(/ d="[^"]*"/g, (path) => path.replace(/(\.\d\d)\d+/g, '$1')));
}

/** A long trace as about `points` points, keeping each stretch's lowest and highest value. */
export function thin(x: ArrayLike<number>, y: ArrayLike<number>, points: number): [x: number, y: number][] {
  const step = Math.max(2, Math.ceil((2 * y.length) / points));
  const kept: [number, number][] = [];
  for (let from = 0; from < y.length; from += step) {
    let [low, high] = [from, from];
    for (let i = from; i < Math.min(from + step, y.length); i++) {
      if (y[i] < y[low]) low = i;
      if (y[i] >= y[high]) high = i;
    }
    for (const i of new Set([Math.min(low, high), Math.max(low, high)])) kept.push([x[i], y[i]]);
  }
  return kept;
}
