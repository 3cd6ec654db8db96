import { MyoloomError, naming } from '../core/errors.ts';
import { mean, quantiles, range } from '../core/summary.ts';
import { needAtLeast } from './samples.ts';
import { type SpmOptions, spm } from './spm.ts';
import type { Curves } from './t-field.ts';

/** The cross-joint derivative of Rolandino et al. (2024), at each node. Below zero, the error is significant. */
export interface Cjd {
  mean: number[];
  q1: number[];
  q3: number[];
}

export interface CjdOptions extends Omit<SpmOptions, 'paired'> {
  /** Subtracts |t| in place of t, so that an error of either sign lowers the CJD. */
  absolute?: boolean;
}

export interface Cmcjd {
  /** The mean over the movements of the RMS difference of the two CJDs. */
  cmcjd: number;
  /** The same with the signed mean difference, first less second. */
  meanDifference: number;
  movements: { rms: number; meanDifference: number }[];
}

/** `joints[j][s]` is subject s's error in joint j over one movement. Each joint gives its threshold less its t. */
export function crossJointDerivative(joints: readonly Curves[], options: CjdOptions = {}): Cjd {
  needAtLeast('the CJD', 1, 'joint', joints.length);
  const margins = joints.map((errors, joint) => {
    const { threshold, t } = naming(`joint ${joint + 1}`, () => spm(errors, undefined, options));
    return t.map((value) => threshold - (options.absolute ? Math.abs(value) : value));
  });
  if (margins.some(({ length }) => length !== margins[0].length)) {
    throw new MyoloomError('input', 'the curves of all joints must have equally many nodes');
  }
  const columns = range(margins[0].length).map((node) => margins.map((margin) => margin[node]));
  const quartiles = columns.map((column) => quantiles(column, [0.25, 0.75]));
  return { mean: columns.map(mean), q1: quartiles.map(([q1]) => q1), q3: quartiles.map(([, q3]) => q3) };
}

/** The cross-movement, cross-joint difference of two groups, each with one CJD a movement. */
export function crossMovementDifference(a: readonly Cjd[], b: readonly Cjd[]): Cmcjd {
  needAtLeast('the CMCJD', 1, 'movement', a.length);
  if (a.length !== b.length || a.some((cjd, i) => cjd.mean.length !== b[i].mean.length)) {
    throw new MyoloomError('input', 'the CMCJD needs the same movements in both groups, with equally many nodes');
  }
  const movements = a.map((cjd, movement) => {
    const differences = cjd.mean.map((value, node) => value - b[movement].mean[node]);
    return { rms: Math.sqrt(mean(differences.map((value) => value * value))), meanDifference: mean(differences) };
  });
  const meanDifference = mean(movements.map((movement) => movement.meanDifference));
  return { cmcjd: mean(movements.map(({ rms }) => rms)), meanDifference, movements };
}
