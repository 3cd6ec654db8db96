import * as Plot from '@observablehq/plot';
import { groupBy } from '../core/group.ts';
import { BENCH_TITLES, type BenchResult } from '../electrodes/bench.ts';
import { benchRows, variationRows } from '../electrodes/compare-wording.ts';
import type { Variation } from '../electrodes/variation.ts';
import { chart } from './chart.ts';
import type { Content } from './html.ts';
import { figure, page, table } from './page.ts';
import { colourOf, HALF, keyOf, someOf } from './stats-figures.ts';

/** Tables of one kind, in groups that each have a name and a colour. */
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
      someOf(lines.length, 20).map((line) => {
        const [x, y] = lines[line];
        return Plot.line(someOf(x.length), { x: (i) => x[i], y: (i) => y[i], stroke: colourOf(group), strokeWidth: 1 });
      }),
    );
    return chart({ ...HALF, x: { label: alike[0].x }, y: { label: alike[0].y, grid: true, nice: true }, marks });
  });
  const [header, ...rows] = benchRows(groups.flat(), repeats);
  return [figure('', panels, keyOf(names)), table(header, rows)];
}

export function benchReport(results: readonly BenchResult[]): string {
  return page({
    title: BENCH_TITLES[results[0].kind],
    simulated: results.some(({ simulated }) => simulated),
    warnings: results.flatMap(({ warnings }) => warnings),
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
