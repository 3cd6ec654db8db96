import { scale } from '@observablehq/plot';
import { drawingPlaces, type Layout } from '../core/layout.ts';
import { clamp, extent, range } from '../core/summary.ts';
import { INK } from './chart.ts';
import { type Html, html } from './html.ts';

export interface ActivationMapOptions {
  /** What the colours show, with its unit: `RMS (µV)`. */
  label: string;
  title?: string;
  /** Give several maps one domain to compare them. Default: that of the values drawn. */
  domain?: readonly [low: number, high: number];
  /** Channels, from 0, that are crossed out and left out of the scale. */
  bad?: readonly number[];
  /** Interpolates between the electrodes. */
  smooth?: boolean;
  /** Writes each channel's number, from 1, where there is room. */
  numbers?: boolean;
  /** The most pixels that it may take. Default 440. */
  width?: number;
}

const MARGIN = { left: 20, right: 8, top: 20, bottom: 50 };
const TALLEST = 260;
const SCALE_STEPS = 48;
const GREY = '#e6e8eb';

const round = (value: number): number => Math.round(value * 10) / 10;
const tick = (value: number): string => `${Number(value.toPrecision(3))}`;

function box(x: number, y: number, width: number, height: number, fill: string): Html {
  return html`<rect x="${round(x)}" y="${round(y)}" width="${round(width + 0.3)}" height="${round(height + 0.3)}" fill="${fill}"/>`;
}

/** The value at a point between electrodes: bilinear, over those of the four around it that have one. */
function interpolator(
  layout: Layout,
  values: (number | undefined)[],
): (channel: number, dx: number, dy: number) => number {
  const known = new Map(
    layout.electrodes.map(({ grid, around, along }, i) => [`${grid}/${around}/${along}`, values[i]]),
  );
  return (channel, dx, dy) => {
    const { grid, around, along } = layout.electrodes[channel];
    let [total, weights] = [0, 0];
    for (const [stepX, weightX] of [
      [0, 1 - Math.abs(dx)],
      [Math.sign(dx), Math.abs(dx)],
    ]) {
      for (const [stepY, weightY] of [
        [0, 1 - Math.abs(dy)],
        [Math.sign(dy), Math.abs(dy)],
      ]) {
        const column = layout.ring ? (around + stepX + layout.around) % layout.around : around + stepX;
        const value = known.get(`${grid}/${column}/${along + stepY}`);
        if (value === undefined) continue;
        total += weightX * weightY * value;
        weights += weightX * weightY;
      }
    }
    return total / weights;
  };
}

/** One value a channel, drawn where its electrode lies, in viridis and with a colour scale. */
export function activationMap(layout: Layout, values: ArrayLike<number>, options: ActivationMapOptions): Html {
  const { label, title, bad = [], smooth = false, numbers = false, width: room = 440 } = options;
  const shown = layout.electrodes.map((_, i) =>
    Number.isFinite(values[i]) && !bad.includes(i) ? values[i] : undefined,
  );
  const drawn = shown.filter((value) => value !== undefined);
  const [low, high] = options.domain ?? (drawn.length > 0 ? extent(drawn) : [0, 1]);
  const viridis = scale({ color: { type: 'linear', scheme: 'viridis', domain: [0, 1] } });
  const shareOf = (value: number): number => (high > low ? clamp((value - low) / (high - low), 0, 1) : 0.5);

  const { places, turned } = drawingPlaces(layout);
  const [columns, rows] = [0, 1].map((axis) => extent(places.map((place) => place[axis]))[1] + 1);
  const pitch = layout.aroundMm && layout.alongMm ? layout.alongMm / layout.aroundMm : 1;
  const aspect = turned ? 1 / pitch : pitch;
  const cellWidth = Math.min(56, (room - MARGIN.left - MARGIN.right) / columns, TALLEST / rows / aspect);
  const cellHeight = cellWidth * aspect;
  const [mapWidth, mapHeight] = [columns * cellWidth, rows * cellHeight];
  const scaleWidth = clamp(mapWidth, 150, 260);
  const width = Math.ceil(MARGIN.left + Math.max(mapWidth, scaleWidth) + MARGIN.right);
  const height = Math.ceil(MARGIN.top + mapHeight + MARGIN.bottom);

  const parts = smooth ? clamp(Math.round(cellWidth / 6), 1, 6) : 1;
  const valueAt = interpolator(layout, shown);
  const cells = places.map(([column, row], channel) => {
    const [x, y] = [column * cellWidth, row * cellHeight];
    const value = shown[channel];
    const tiles = range(value === undefined ? 0 : parts * parts).map((tile) => {
      const [i, j] = [tile % parts, Math.floor(tile / parts)];
      const [dx, dy] = (turned ? [j, i] : [i, j]).map((step) => (step + 0.5) / parts - 0.5);
      const fill = viridis.apply(shareOf(valueAt(channel, dx, dy)));
      return box(
        x + (i * cellWidth) / parts,
        y + (j * cellHeight) / parts,
        cellWidth / parts,
        cellHeight / parts,
        fill,
      );
    });
    const cross = `M${round(x)} ${round(y)}l${round(cellWidth)} ${round(cellHeight)}m0 ${-round(cellHeight)}l${-round(cellWidth)} ${round(cellHeight)}`;
    const ink = value === undefined || shareOf(value) > 0.6 ? INK : '#fff';
    return html`<g><title>Channel ${channel + 1}: ${value === undefined ? 'not shown' : tick(value)}</title>${tiles}${
      value === undefined && box(x, y, cellWidth, cellHeight, GREY)
    }${bad.includes(channel) && html`<path d="${cross}" stroke="#d55e00" shape-rendering="auto"/>`}${
      numbers &&
      Math.min(cellWidth, 1.5 * cellHeight) >= 18 &&
      html`<text x="${round(x + cellWidth / 2)}" y="${round(y + cellHeight / 2 + 3)}" font-size="9" fill="${ink}">${channel + 1}</text>`
    }</g>`;
  });

  const step = scaleWidth / SCALE_STEPS;
  const colours = range(SCALE_STEPS).map((i) => box(i * step, 0, step, 8, viridis.apply(i / (SCALE_STEPS - 1))));
  const names = [layout.ring ? 'around the arm' : 'across', 'along'];
  const [across, down] = turned ? names.reverse() : names;
  return html`<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="${title ?? label}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="system-ui,sans-serif" font-size="11" fill="${INK}" text-anchor="middle" shape-rendering="crispEdges">
<g transform="translate(${MARGIN.left} ${MARGIN.top})">${title && html`<text y="-7" text-anchor="start" font-weight="600">${title}</text>`}${cells}
<text x="${round(mapWidth / 2)}" y="${round(mapHeight + 13)}" fill="#57606a">${across}</text>
<text transform="translate(-7 ${round(mapHeight / 2)}) rotate(-90)" fill="#57606a">${down}</text>
<g transform="translate(0 ${round(mapHeight + 22)})">${colours}<text y="20" text-anchor="start">${tick(low)}</text>
<text x="${round(scaleWidth / 2)}" y="20">${label}</text><text x="${round(scaleWidth)}" y="20" text-anchor="end">${tick(high)}</text></g></g></svg>`;
}
