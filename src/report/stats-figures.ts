import * as Plot from '@observablehq/plot';
import { digits, withPrefix } from '../core/number-text.ts';
import { extent, range } from '../core/summary.ts';
import type { Agreement } from '../stats/agreement.ts';
import type { Cjd } from '../stats/cross-joint.ts';
import type { Regression } from '../stats/regression.ts';
import { type Description, describeSample, type Sample } from '../stats/samples.ts';
import type { Spm } from '../stats/spm.ts';
import type { Curves } from '../stats/t-field.ts';
import { COLOURS, chart, INK, thin } from './chart.ts';
import type { Html } from './html.ts';
import { legend } from './page.ts';

export const HALF = { width: 455, height: 300, marginLeft: 56, marginBottom: 40 } as const;
export const THIRD = { width: 300, height: 250, marginLeft: 56, marginBottom: 40 } as const;
const MOST_DOTS = 2000;

export const colourOf = (index: number): string => COLOURS[index % COLOURS.length];
export const keyOf = (names: readonly string[]): Html => legend(names.map((name, i) => [name, colourOf(i)]));

/** An even selection of the positions, so that a page stays small. */
export function someOf(count: number, most = MOST_DOTS): number[] {
  const step = Math.ceil(count / most);
  return range(Math.ceil(count / step) || 0).map((i) => i * step);
}

/** A logarithmic axis with a grid line at each power of ten, and at 2 and 5 times that where it spans few. */
export function logAxis(label: string, values: readonly number[]): Plot.ScaleOptions {
  const [low, high] = extent(values.filter((value) => value > 0));
  if (!(high > 3 * low)) return { label, grid: true, nice: true };
  const [first, last] = [low, high].map((value) => Math.floor(Math.log10(value)));
  const steps = high > 300 * low ? [1] : [1, 2, 5];
  const ticks = range(last - first + 1).flatMap((power) => steps.map((step) => step * 10 ** (first + power)));
  const tickFormat = (value: number): string => (value < 1000 ? digits(value) : withPrefix(value, ''));
  return { label, type: 'log', grid: true, ticks: ticks.filter((tick) => tick >= low && tick <= high), tickFormat };
}

export interface BoxOptions {
  label: string;
  /** Joins the values that stand at the same place in each sample. */
  paired?: boolean;
  log?: boolean;
  size?: typeof HALF | typeof THIRD;
}

/** Each sample's values over its median and quartiles. */
export function boxPlot(names: readonly string[], samples: readonly Sample[], options: BoxOptions): Html {
  const { label, paired, log, size = HALF } = options;
  const spread = (row: number): number => (((row * 0.618034) % 1) - 0.5) * 0.3;
  const marks = samples.flatMap((sample, x) => {
    const values = Array.from(sample).filter(Number.isFinite);
    if (values.length === 0) return [];
    const { q1, median, q3 } = describeSample(values);
    const colour = colourOf(x);
    return [
      Plot.rect([x], { x1: x - 0.25, x2: x + 0.25, y1: q1, y2: q3, fill: colour, fillOpacity: 0.15, stroke: colour }),
      Plot.dot(someOf(sample.length), {
        x: (i) => x + spread(i),
        y: (i) => sample[i],
        r: 2.2,
        fill: colour,
        fillOpacity: 0.6,
      }),
      Plot.ruleY([median], { x1: x - 0.25, x2: x + 0.25, stroke: INK, strokeWidth: 2 }),
    ];
  });
  const links = (paired ? someOf(samples[0].length, 200) : []).flatMap((row) =>
    samples.map((sample, x) => [x + spread(row), sample[row], row]),
  );
  return chart({
    ...size,
    x: {
      domain: [-0.6, names.length - 0.4],
      ticks: range(names.length),
      tickFormat: (i: number) => names[i].slice(0, 24),
      label: null,
    },
    y: log
      ? logAxis(
          label,
          samples.flatMap((sample) => Array.from(sample)),
        )
      : { label, grid: true, nice: true },
    marks: [
      Plot.line(links, { x: '0', y: '1', z: '2', stroke: '#8c959f', strokeWidth: 0.5, strokeOpacity: 0.5 }),
      ...marks,
    ],
  });
}

export function agreementPlot(result: Agreement, [a, b]: readonly string[], unit = ''): Html {
  const { means, differences, intervals } = result;
  const [left, right] = extent(means);
  const levels = (['lower', 'bias', 'upper'] as const).flatMap((key) => [
    Plot.rect([key], {
      y1: intervals[key][0],
      y2: intervals[key][1],
      fill: colourOf(key === 'bias' ? 0 : 1),
      fillOpacity: 0.1,
    }),
    Plot.ruleY([result[key]], {
      stroke: colourOf(key === 'bias' ? 0 : 1),
      strokeDasharray: key === 'bias' ? undefined : '5 3',
    }),
    Plot.text([digits(result[key], 3)], { y: result[key], frameAnchor: 'right', textAnchor: 'start', dx: 4 }),
  ]);
  const inUnit = unit && ` (${unit})`;
  return chart({
    ...HALF,
    marginRight: 56,
    x: { label: `Mean of ${a} and ${b}${inUnit}`, domain: [left, right], nice: true, inset: 6 },
    y: { label: `${result.absolute ? `|${a} − ${b}|` : `${a} − ${b}`}${inUnit}`, nice: true },
    marks: [
      ...levels,
      Plot.dot(someOf(means.length), {
        x: (i) => means[i],
        y: (i) => differences[i],
        r: 2.5,
        fill: INK,
        fillOpacity: 0.7,
      }),
    ],
  });
}

export function scatterPlot(
  x: Sample,
  y: Sample,
  line: Pick<Regression, 'slope' | 'intercept'>,
  labels: readonly string[],
): Html {
  const ends = extent(Array.from(x).filter(Number.isFinite)).map((at) => [at, line.intercept + line.slope * at]);
  return chart({
    ...HALF,
    x: { label: labels[0], nice: true },
    y: { label: labels[1], grid: true, nice: true },
    marks: [
      Plot.dot(someOf(x.length), { x: (i) => x[i], y: (i) => y[i], r: 2.5, fill: INK, fillOpacity: 0.7 }),
      Plot.line(ends, { stroke: colourOf(0) }),
    ],
  });
}

/** Each group's mean and SD at every node. */
export function curvesPlot(groups: readonly Curves[]): Html {
  const marks = groups.flatMap((curves, group) => {
    const rows = someOf(curves[0].length, 600).map((node) => ({
      node,
      ...describeSample(curves.map((curve) => curve[node])),
    }));
    const edge = (sign: number) => (row: Description) => row.mean + sign * (row.sd ?? 0);
    return [
      Plot.areaY(rows, { x: 'node', y1: edge(-1), y2: edge(1), fill: colourOf(group), fillOpacity: 0.18 }),
      Plot.line(rows, { x: 'node', y: 'mean', stroke: colourOf(group) }),
    ];
  });
  return chart({ ...HALF, x: { label: 'Node' }, y: { label: 'Mean ± SD', grid: true }, marks });
}

export function spmPlot({ t, threshold, tails, clusters }: Spm): Html {
  const shades = clusters.map(({ start, end }) => [start - 0.5, end + 0.5]);
  return chart({
    ...HALF,
    x: { label: 'Node' },
    y: { label: 'SPM{t}', nice: true },
    marks: [
      Plot.rect(shades, { x1: '0', x2: '1', fill: colourOf(4), fillOpacity: 0.3 }),
      Plot.ruleY([0], { stroke: '#8c959f' }),
      Plot.ruleY(tails === 2 ? [-threshold, threshold] : [threshold], { stroke: colourOf(1), strokeDasharray: '5 3' }),
      Plot.line(thin(range(t.length), t, 2000), { stroke: INK }),
    ],
  });
}

/** One movement's CJD for each group, with its quartiles over the joints. */
export function cjdPlot(movement: string, groups: readonly Cjd[]): Html {
  const marks = groups.flatMap(({ mean, q1, q3 }, group) => {
    const [nodes, x] = [someOf(mean.length, 300), (node: number): number => node];
    return [
      Plot.areaY(nodes, {
        x,
        y1: (node) => q1[node],
        y2: (node) => q3[node],
        fill: colourOf(group),
        fillOpacity: 0.18,
      }),
      Plot.line(nodes, { x, y: (node) => mean[node], stroke: colourOf(group) }),
    ];
  });
  const zero = Plot.ruleY([0], { strokeDasharray: '5 3' });
  return chart({
    ...THIRD,
    height: 190,
    x: { label: 'Node' },
    y: { label: `CJD, ${movement}`, nice: true },
    marks: [zero, ...marks],
  });
}
