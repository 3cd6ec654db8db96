import { extent } from '../core/summary.ts';
import type { Column } from '../units/potentials.ts';
import { COLOURS, INK } from './chart.ts';
import { type Html, html } from './html.ts';

const WIDTH = 222;
const [HEAD, FOOT] = [18, 16];
/** The middle of each 50 ms average that is drawn, and the most points that it gets. */
const SHOWN = 0.5;
const POINTS = 50;

/** Waveforms where their electrodes lie, the fibres running down. Several layers are drawn over each other. */
export function potentialMap(title: string, layers: readonly (readonly Column[])[], unit: string): Html {
  const [across, down] = [layers[0].length, layers[0][0].length];
  const [cellWidth, cellHeight] = [Math.min(120, WIDTH / across), Math.min(24, 230 / down)];
  const [low, high] = extent(layers.flat(2).flatMap((waveform) => (waveform ? extent(waveform) : [0])));
  const gain = (1.8 * cellHeight) / (high - low || 1);
  const paths = layers.map((columns, layer) => {
    const lines = columns.flatMap((column, x) =>
      column.map((waveform, y) => {
        if (!waveform) return '';
        const part = waveform.subarray((waveform.length * (1 - SHOWN)) / 2, (waveform.length * (1 + SHOWN)) / 2);
        const points: string[] = [];
        for (let t = 0; t < part.length; t += Math.max(1, Math.floor(part.length / POINTS))) {
          const left = (x + 0.04 + (0.92 * t) / part.length) * cellWidth;
          points.push(`${left.toFixed(1)} ${(HEAD + (y + 1) * cellHeight - gain * part[t]).toFixed(1)}`);
        }
        return `M${points.join(' ')}`;
      }),
    );
    return html`<path d="${lines.join('')}" fill="none" stroke="${COLOURS[layer]}" stroke-width="0.9" stroke-linejoin="round"/>`;
  });
  const height = Math.ceil(HEAD + (down + 1) * cellHeight + FOOT);
  return html`<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="${title}" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="system-ui,sans-serif" font-size="11">
<text y="12" font-weight="600" fill="${INK}">${title}</text>${paths}
<text y="${height - 8}" fill="#57606a">${Number((high - low).toPrecision(3))} ${unit.replace('uV', 'µV')} from lowest to highest</text></svg>`;
}
