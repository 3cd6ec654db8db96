import { MyoloomError } from '../core/errors.ts';
import { groupBy } from '../core/group.ts';
import { extent, mean, range } from '../core/summary.ts';
import { linearRegression } from '../stats/regression.ts';
import { needAtLeast, varies } from '../stats/samples.ts';

/** Ohms against strain (1 is 100 %), against the number of cycles of stretching or washing, or both. */
export interface ResistanceSeries {
  resistance: number[];
  strain?: number[];
  cycle?: number[];
}

/** Changes are shares of `initial`. */
export interface ResistanceAnalysis {
  /** Ohms: the mean of the first cycle where there is no strain, else the first reading at the lowest strain. */
  initial: number;
  largestChange: number;
  strain?: {
    /** The slope of ΔR/R0 on strain. */
    gaugeFactor: number;
    gaugeFactorError: number;
    r2?: number;
    /** The mean gap between releasing and stretching, as a share of the range of the resistance. */
    hysteresis?: number;
  };
  cycles?: { cycle: number[]; resistance: number[]; finalChange: number; driftPerCycle?: number; p?: number };
}

function hysteresisOf(strain: number[], change: number[]): number | undefined {
  const [low, high] = extent(strain);
  // Only the path up to the last return to the starting strain is a closed loop.
  const last = strain.findLastIndex((value) => Math.abs(value - strain[0]) <= 0.02 * (high - low));
  let [area, travel] = [0, 0];
  for (let i = 1; i <= last; i++) {
    area += ((strain[i] - strain[i - 1]) * (change[i] + change[i - 1])) / 2;
    travel += Math.abs(strain[i] - strain[i - 1]);
  }
  const [least, most] = extent(change);
  return travel > high - low ? Math.abs(area) / (travel / 2) / (most - least) : undefined;
}

function againstStrain(strain: number[], change: number[]): ResistanceAnalysis['strain'] {
  if (!varies(change)) return { gaugeFactor: 0, gaugeFactorError: 0 };
  const { slope, slopeError, r2 } = linearRegression(strain, change);
  return { gaugeFactor: slope, gaugeFactorError: slopeError, r2, hysteresis: hysteresisOf(strain, change) };
}

function againstCycles(numbers: number[], readings: number[]): ResistanceAnalysis['cycles'] {
  const grouped = [...groupBy(readings, (_, row) => numbers[row])].sort(([a], [b]) => a - b);
  const [cycle, resistance] = [grouped.map(([number]) => number), grouped.map(([, values]) => mean(values))];
  const change = resistance.map((value) => value / resistance[0] - 1);
  const line = cycle.length > 2 && varies(resistance) ? linearRegression(cycle, change) : undefined;
  return { cycle, resistance, finalChange: change[change.length - 1], driftPerCycle: line?.slope, p: line?.p };
}

export function analyseResistance({ resistance, strain, cycle }: ResistanceSeries): ResistanceAnalysis {
  needAtLeast('a resistance series', 3, 'readings', resistance.length);
  if (!resistance.every((value) => value > 0)) throw new MyoloomError('input', 'every resistance must be above 0');
  const stretched = strain && varies(strain) ? strain : undefined;
  const cycles = cycle && varies(cycle) ? againstCycles(cycle, resistance) : undefined;
  const initial = stretched ? resistance[stretched.indexOf(extent(stretched)[0])] : cycles?.resistance[0];
  if (initial === undefined) throw new MyoloomError('input', 'neither strain nor cycle varies (zero variance)');
  const change = range(resistance.length).map((row) => resistance[row] / initial - 1);
  const [fall, rise] = extent(change);
  return {
    initial,
    largestChange: rise >= -fall ? rise : fall,
    strain: stretched && againstStrain(stretched, change),
    cycles,
  };
}
