import { MyoloomError } from '../core/errors.ts';
import { mean, range } from '../core/summary.ts';
import { needAtLeast, varies, zeroVariance } from './samples.ts';

/** A curve a row, all with the same nodes. */
export type Curves = readonly ArrayLike<number>[];

/** A t statistic at every node. */
export interface TField {
  t: Float64Array;
  df: number;
  /** The smoothness of the residuals, in nodes. Infinite where every residual curve is level. */
  fwhm: number;
  /** One group for a test against zero, or two. */
  groups: Float64Array[][];
}

function checked(curves: Curves, nodes: number): Float64Array[] {
  needAtLeast('SPM', 2, 'curves in a group, one a row', curves.length);
  needAtLeast('SPM', 2, 'nodes in a curve', nodes);
  return curves.map((curve, row) => {
    if (curve.length !== nodes) {
      throw new MyoloomError(
        'input',
        `curve ${row + 1} has ${curve.length} nodes and the first has ${nodes}; resample them alike`,
      );
    }
    const values = Float64Array.from(curve);
    const gap = values.findIndex((value) => !Number.isFinite(value));
    if (gap >= 0)
      throw new MyoloomError('input', `curve ${row + 1} has a missing value at node ${gap}, counted from 0`);
    return values;
  });
}

/** The width of the Gaussian kernel that would make white noise as smooth, from the residuals' gradients. */
function smoothness(residuals: Float64Array[], squares: Float64Array): number {
  const last = squares.length - 1;
  const reselsPerNode = squares.map((total, node) => {
    const [before, after] = [Math.max(0, node - 1), Math.min(last, node + 1)];
    let slopes = 0;
    for (const curve of residuals) slopes += ((curve[after] - curve[before]) / (after - before)) ** 2;
    return Math.sqrt(slopes / total / (4 * Math.LN2));
  });
  return 1 / mean(reselsPerNode);
}

/** One group against zero, the differences of paired groups against zero, or two groups with a pooled variance. */
export function tField(a: Curves, b?: Curves, paired = false): TField {
  const nodes = a[0]?.length ?? 0;
  const given = (b ? [a, b] : [a]).map((curves) => checked(curves, nodes));
  if (paired && a.length !== b?.length) {
    throw new MyoloomError(
      'input',
      `paired SPM needs two groups with equally many curves; got ${a.length} and ${b?.length ?? 0}`,
    );
  }
  const groups = paired
    ? [given[0].map((curve, row) => curve.map((value, node) => value - given[1][row][node]))]
    : given;
  const means = groups.map(() => new Float64Array(nodes));
  for (const node of range(nodes)) {
    const at = (curves: Float64Array[]): number[] => curves.map((curve) => curve[node]);
    const columns = groups.map(at);
    if (!columns.some((column) => varies(column, ...given.map(at)))) {
      throw zeroVariance(
        `the curves do not vary at node ${node}, counted from 0`,
        't is undefined there; leave such nodes out',
      );
    }
    for (const [group, column] of columns.entries()) means[group][node] = mean(column);
  }
  const residuals = groups.flatMap((curves, group) =>
    curves.map((curve) => curve.map((value, node) => value - means[group][node])),
  );
  const squares = new Float64Array(nodes);
  for (const curve of residuals) for (let node = 0; node < nodes; node++) squares[node] += curve[node] ** 2;
  const df = residuals.length - groups.length;
  const weight = groups.reduce((total, curves) => total + 1 / curves.length, 0);
  const t = squares.map((total, node) => (means[0][node] - (means[1]?.[node] ?? 0)) / Math.sqrt((weight * total) / df));
  return { t, df, fwhm: smoothness(residuals, squares), groups };
}

/** A stretch of nodes beyond the threshold. */
export interface Excursion {
  /** The first and last node, from 0. */
  start: number;
  end: number;
  sign: 1 | -1;
  /** The distance between its two crossings of the threshold, in nodes. */
  extent: number;
  /** The sum of its heights beyond the threshold. */
  mass: number;
  peak: number;
  peakNode: number;
}

export function excursions(t: Float64Array, threshold: number, tails: 1 | 2): Excursion[] {
  const found: Excursion[] = [];
  for (let node = 0; node < t.length; node++) {
    const sign = tails === 2 && t[node] < 0 ? -1 : 1;
    if (!(sign * t[node] > threshold)) continue;
    const height = (at: number): number => sign * t[at] - threshold;
    const crossing = (inside: number, outside: number): number =>
      height(inside) / (height(inside) - height(outside)) || 0;
    const start = node;
    let [mass, peakNode] = [0, node];
    for (; node < t.length && height(node) > 0; node++) {
      mass += height(node);
      if (height(node) > height(peakNode)) peakNode = node;
    }
    const end = --node;
    const extent = end - start + crossing(start, start - 1) + crossing(end, end + 1);
    found.push({ start, end, sign, extent, mass, peak: t[peakNode], peakNode });
  }
  return found;
}
