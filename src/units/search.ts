import type { Random } from '../core/random.ts';
import { agreementOf } from './agreement.ts';
import { type Detection, detect, LEAST_DISCHARGES, valuesAt } from './detection.ts';
import { type Geometry, T } from './frames.ts';
import type { Selection, Separator, Source } from './separator.ts';

/** The share of discharges that two trains have in common, of the shorter one's. */
export function overlapOf(a: ArrayLike<number>, b: ArrayLike<number>, { rate, window }: Geometry): number {
  const { common } = agreementOf(a, b, Math.max(1, rate / 2000), 3 * window);
  return common / Math.max(1, Math.min(a.length, b.length));
}

/** Rows of high activity that no earlier search has started from. */
export function startingRows(separator: Separator, count: number, used: Uint8Array, random: Random): number[] {
  const { activity } = separator;
  const { window } = separator.geometry;
  const [from, to] = separator.span;
  const tops: number[] = [];
  for (let start = from; start < to; start += 2 * window) {
    let top = start;
    for (let row = start; row < Math.min(to, start + 2 * window); row++) if (activity[row] > activity[top]) top = row;
    if (!used[top]) tops.push(top);
  }
  tops.sort((a, b) => activity[b] - activity[a]);
  // Drawing from more than are needed keeps a burst of artefacts from taking every start.
  const rows = random.shuffle(tops.slice(0, (T.pool ?? 4) * count)).slice(0, count);
  for (const row of rows) used.fill(1, row - window / 2, row + window / 2);
  return rows;
}

/** One fixed-point step with a contrast that is zero but at the tallest peaks, so its mean is a sparse sum. */
function tallestPeaks({ values, peaks }: Source, count: number): Selection {
  const heights = valuesAt(values, peaks);
  const sorted = heights.slice().sort();
  const floor = sorted[Math.max(0, sorted.length - 1 - count)];
  const ceiling = sorted[Math.max(0, sorted.length - 1 - Math.min(LEAST_DISCHARGES, count >> 2))];
  const rows = peaks.filter((_, i) => heights[i] > floor);
  const weights = valuesAt(values, rows).map((height) => (Math.min(height, ceiling) - (T.fl ?? 0.8) * floor) ** (T.pow ?? 1));
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return { rows, weights: weights.map((weight) => weight / total) };
}

function centred(separator: Separator, { rows, weights }: Selection): Selection {
  const shift = separator.centringShift(rows);
  const moved = Array.from(rows, (row) => row + shift);
  const inside = (_: number, i: number): boolean => separator.holds(moved[i]);
  return { rows: moved.filter(inside), weights: weights && Array.from(weights).filter(inside) };
}

function distinct<Item>(items: Item[], same: (a: Item, b: Item) => boolean): Item[] {
  const kept: Item[] = [];
  for (const item of items) if (!kept.some((other) => same(item, other))) kept.push(item);
  return kept;
}

/** Follows each start to a source, then refines its filter from its discharges. The best come first. */
export function search(separator: Separator, starts: readonly number[]): Detection[] {
  const { geometry } = separator;
  const { rate, spacing, first, last } = geometry;
  const seconds = (last - first) / rate;
  const steps = T.steps ?? 8;
  let selections: Selection[] = starts.map((row) => ({ rows: [row] }));
  for (let step = 0; step < steps; step++) {
    const count = Math.round(Math.max(12, seconds * (T.c0 ?? 1) * ((T.c1 ?? 6) / (T.c0 ?? 1)) ** (step / (steps - 1))));
    selections = separator.separate(selections, (source) => tallestPeaks(source, count));
    if (step % 3 === 2) selections = selections.map((selection) => centred(separator, selection));
    if (step >= 3) selections = distinct(selections, (a, b) => overlapOf(a.rows, b.rows, geometry) > 0.6);
  }
  const settled: Detection[] = [];
  let best: (Detection | undefined)[] = [];
  const passes = T.passes ?? 8;
  for (let pass = 0; selections.length > 0; pass++) {
    const found = separator.separate(selections, ({ values, peaks }) => detect(values, peaks, rate, spacing));
    const going: Detection[] = [];
    for (const [i, detection] of found.entries()) {
      const before = best[i];
      const improves = detection.separation > 1.005 * (before?.separation ?? 0);
      if (improves && pass < passes) going.push(detection);
      else settled.push(before && before.separation > detection.separation ? before : detection);
    }
    best = going;
    selections = going.map(({ times }) => (pass === 1 ? centred(separator, { rows: times }) : { rows: times }));
  }
  return settled.sort((a, b) => b.sil - a.sil);
}
