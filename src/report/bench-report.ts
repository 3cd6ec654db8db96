import * as Plot from '@observablehq/plot';
import { groupBy } from '../core/group.ts';
import { range } from '../core/summary.ts';
import { BENCH_TITLES, type BenchResult, meanCurve } from '../electrodes/bench.ts';
import { benchRows, variationRows } from '../electrodes/compare-wording.ts';
import type { Variation } from '../electrodes/variation.ts';
import { chart, INK, thin } from './chart.ts';
import { heightMap } from './height-map.ts';
import type { Content } from './html.ts';
import { figure, page, table } from './page.ts';
import { colourOf, HALF, keyOf, someOf } from './stats-figures.ts';

const MOST_IMAGES = 12;

/** Each group's mean loop in its last cycle, in a band of one SD, over its earlier cycles. */
function meanCurveFigure(groups: readonly (readonly BenchResult[])[], colour: (group: number) => string): Content {
  const marks = groups.map(meanCurve).flatMap((mean, group) => {
    if (typeof mean !== 'object') return [];
    const { potential, cycles } = mean;
    const [points, x] = [range(potential.length), (i: number): number => potential[i]];
    const loop =
      (cycle: number, sds = 0) =>
      (i: number) =>
        1e6 * (cycles[cycle].current[i] + sds * cycles[cycle].sd[i]);
    const [last, stroke] = [cycles.length - 1, colour(group)];
    const sweeps = [points.slice(0, points.length / 2), points.slice(points.length / 2)];
    return [
      sweeps.map((sweep) =>
        Plot.areaY(sweep, { x, y1: loop(last, -1), y2: loop(last, 1), fill: stroke, fillOpacity: 0.15 }),
      ),
      someOf(last, 20).map((cycle) => Plot.line(points, { x, y: loop(cycle), stroke, strokeWidth: 0.3 })),
      Plot.line(points, { x, y: loop(last), stroke }),
    ];
  });
  if (marks.length === 0) return undefined;
  const plot = chart({
    ...HALF,
    x: { label: 'Potential (V)' },
    y: { label: 'Mean current (µA)', grid: true, nice: true },
    marks,
  });
  return figure('The mean of the repeats, cycle by cycle. The last cycle is bold, in a band of one SD.', plot);
}

/** Tables of one kind, in groups that each have a name and a colour. `repeats` says that all are of one electrode type. */
export function benchFigures(
  groups: readonly (readonly BenchResult[])[],
  names: readonly string[],
  repeats = false,
): Content {
  const plots = groups.flatMap((results, group) =>
    results.flatMap(({ plots }) => plots.map((plot) => ({ ...plot, group }))),
  );
  const panels = [...groupBy(plots, ({ x, y }) => x + y).values()].map((alike) => {
    const marks = alike.flatMap(({ lines, group }) =>
      someOf(lines.length, 20).map((line) =>
        Plot.line(thin(...lines[line], 2000), { stroke: colourOf(group), strokeWidth: 1 }),
      ),
    );
    return chart({ ...HALF, x: { label: alike[0].x }, y: { label: alike[0].y, grid: true, nice: true }, marks });
  });
  const results = groups.flat();
  const images = results.flatMap(({ image, source }) => (image ? [{ image, source }] : [])).slice(0, MOST_IMAGES);
  const [header, ...rows] = benchRows(results, repeats);
  return [
    figure('', panels, keyOf(names)),
    repeats ? meanCurveFigure([results], () => INK) : meanCurveFigure(groups, colourOf),
    images.length > 0 &&
      figure(
        'Levelled heights. Each image has its own scale, which leaves out the highest and the lowest 0.1 %.',
        images.map(({ image, source }) => heightMap(image, source)),
      ),
    table(header, rows),
  ];
}

export function benchReport(results: readonly BenchResult[], warnings: readonly string[]): string {
  return page({
    title: BENCH_TITLES[results[0].kind],
    simulated: results.some(({ simulated }) => simulated),
    warnings,
    body: benchFigures(
      results.map((result) => [result]),
      results.map(({ source }) => source),
      true,
    ),
  });
}

export function variationFigures(variation: Variation, name = ''): Content {
  const { series, sources, unit } = variation;
  const whole = series.filter(({ gesture }) => gesture === series[0].gesture);
  const points = someOf(whole.length, 64).flatMap((i) => whole[i].mav.map((mav, recording) => [recording + 1, mav, i]));
  const plot = chart({
    ...HALF,
    x: { label: 'Recording', ticks: someOf(sources.length, 20).map((i) => i + 1), tickFormat: 'd' },
    y: { label: `MAV${unit && ` (${unit})`}`, grid: true, zero: true },
    marks: [Plot.line(points, { x: '0', y: '1', z: '2', stroke: colourOf(0), strokeWidth: 0.7 })],
  });
  const [header, ...rows] = variationRows(variation);
  return figure(
    `${name && `${name}: `}each channel's mean absolute value, and its change from one recording to the next.`,
    [plot, table(header, rows)],
  );
}

export function variationReport(variation: Variation, simulated: boolean, warnings: readonly string[]): string {
  const subtitle = variation.sources.join(', ');
  return page({
    title: 'Variation between recordings',
    subtitle,
    simulated,
    warnings,
    body: variationFigures(variation, 'EMG'),
  });
}
