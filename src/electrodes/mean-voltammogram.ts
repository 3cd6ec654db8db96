import { MyoloomError } from '../core/errors.ts';
import { extent, range } from '../core/summary.ts';
import { describeSample } from '../stats/samples.ts';
import type { Voltammetry, VoltammetryCycle } from './voltammetry.ts';

/** Volts and amperes. */
export interface MeanVoltammogram {
  repeats: number;
  /** Up through the window that all repeats share, and down again. */
  potential: number[];
  /** The nth cycles of the repeats, at those potentials. */
  cycles: { current: number[]; sd: number[] }[];
}

const POINTS = 201;
/** Repeats may differ by this share in scan rate, and in the ends of their window. */
const ALIKE = 0.1;

/** The current of one sweep at rising `potentials`, along straight lines between its points. */
function sweepAt({ potential, current }: VoltammetryCycle, rows: number[], potentials: readonly number[]): number[] {
  const order = rows.toSorted((a, b) => potential[a] - potential[b]);
  let next = 1;
  return potentials.map((volts) => {
    while (next < order.length - 1 && potential[order[next]] < volts) next++;
    const [below, above] = [order[next - 1], order[next]];
    const span = potential[above] - potential[below];
    return current[below] + (span > 0 ? (volts - potential[below]) / span : 0) * (current[above] - current[below]);
  });
}

/** A cycle is a closed loop, wherever it starts: from its lowest potential up to its highest, and back. */
function loopAt(cycle: VoltammetryCycle, potentials: readonly number[]): number[] {
  const { length } = cycle.potential;
  const [bottom, top] = extent(cycle.potential).map((volts) => cycle.potential.indexOf(volts));
  const rows = (from: number, to: number): number[] =>
    range(((to - from + length) % length) + 1).map((step) => (from + step) % length);
  return [...sweepAt(cycle, rows(bottom, top), potentials), ...sweepAt(cycle, rows(top, bottom), potentials).reverse()];
}

/** Averages two or more repeats of one measurement, cycle by cycle, as far as the shortest goes. */
export function meanVoltammogram(repeats: readonly Voltammetry[]): MeanVoltammogram {
  const [slowest, fastest] = extent(repeats.map(({ scanRate }) => scanRate));
  if (fastest > (1 + ALIKE) * slowest) throw new MyoloomError('mismatch', 'their scan rates differ');
  const [count] = extent(repeats.map(({ cycles }) => cycles.length));
  const windows = repeats.flatMap(({ cycles }) => cycles.slice(0, count).map(({ potential }) => extent(potential)));
  const [[lowest, low], [high, highest]] = [0, 1].map((end) => extent(windows.map((window) => window[end])));
  if (Math.max(low - lowest, highest - high) > ALIKE * (highest - lowest))
    throw new MyoloomError('mismatch', 'their windows of potential differ');
  const rising = range(POINTS).map((point) => low + ((high - low) * point) / (POINTS - 1));
  const cycles = range(count).map((cycle) => {
    const loops = repeats.map((repeat) => loopAt(repeat.cycles[cycle], rising));
    const points = loops[0].map((_, point) => describeSample(loops.map((loop) => loop[point])));
    return { current: points.map(({ mean }) => mean), sd: points.map(({ sd = 0 }) => sd) };
  });
  return { repeats: repeats.length, potential: [...rising, ...rising.toReversed()], cycles };
}
