import { MyoloomError } from '../core/errors.ts';
import { median, range, sum } from '../core/summary.ts';
import { type Alternative, normalTail, pOfTails } from './distributions.ts';
import { needAtLeast } from './samples.ts';

export const RANK_METHODS = ['auto', 'exact', 'normal'] as const;
export type RankMethod = (typeof RANK_METHODS)[number];

export interface RankTest {
  statistic: number;
  p: number;
  method: 'exact' | 'normal';
  /** The median of the differences, or the difference of the medians. */
  difference: number;
  effect: { name: string; value: number };
  /** Wilcoxon: the sum of the ranks of the positive differences, and the pairs left out as equal. */
  positiveRanks?: number;
  zeros?: number;
}

/** Additions that an exact distribution may take: about a second. */
const EXACT_WORK = 5e8;
const EFFECT = 'rank-biserial r';

/** Ranks from 1, tied values sharing their mean, and the sum of t³ - t over the groups of t ties. */
function rank(values: readonly number[]): { ranks: number[]; ties: number } {
  const order = range(values.length).sort((i, j) => values[i] - values[j]);
  const ranks: number[] = Array(values.length);
  let ties = 0;
  for (let from = 0, to = 0; from < order.length; from = to) {
    while (to < order.length && values[order[to]] === values[order[from]]) to++;
    for (let i = from; i < to; i++) ranks[order[i]] = (from + to + 1) / 2;
    ties += (to - from) ** 3 - (to - from);
  }
  return { ranks, ties };
}

function goesExact(method: RankMethod, small: boolean, work: number): boolean {
  if (method === 'exact' && work > EXACT_WORK) {
    throw new MyoloomError('limit', 'there are too many values for the exact method; use the normal one');
  }
  return method === 'exact' || (method === 'auto' && small && work <= EXACT_WORK);
}

/** `weights[i]` is in proportion to the chance of a rank sum of i / 2. */
function tailsAt(weights: Float64Array, rankSum: number): [lower: number, upper: number] {
  const total = sum(weights);
  return [sum(weights.subarray(0, 2 * rankSum + 1)) / total, sum(weights.subarray(2 * rankSum)) / total];
}

/** The sums of all subsets of the ranks. */
function signedRankWeights(ranks: readonly number[]): Float64Array {
  const weights = new Float64Array(2 * sum(ranks) + 1);
  weights[0] = 1;
  for (const value of ranks) {
    for (let at = weights.length - 1; at >= 2 * value; at--) weights[at] += weights[at - 2 * value];
  }
  return weights;
}

/** The sums of all subsets of `size` ranks. */
function rankSumWeights(ranks: readonly number[], size: number): Float64Array {
  const bySize = range(size + 1).map((count) => new Float64Array(2 * count * ranks.length + 1));
  bySize[0][0] = 1;
  for (const value of ranks) {
    for (let count = size; count > 0; count--) {
      const [without, within] = [bySize[count - 1], bySize[count]];
      for (let at = 0; at < without.length; at++) within[at + 2 * value] += without[at];
    }
  }
  return bySize[size];
}

/** The signed-rank test. As in scipy, the statistic is the smaller rank sum when two-sided, else the positive one. */
export function wilcoxon(
  a: readonly number[],
  b: readonly number[],
  alternative: Alternative,
  method: RankMethod,
): RankTest {
  needAtLeast('the Wilcoxon test', 2, 'complete pairs', a.length);
  const all = a.map((value, i) => value - b[i]);
  const differences = all.filter((difference) => difference !== 0);
  const n = differences.length;
  if (n === 0)
    throw new MyoloomError('numeric', 'all pairs are ties (every difference is zero), so there is nothing to rank');
  const { ranks, ties } = rank(differences.map(Math.abs));
  const total = (n * (n + 1)) / 2;
  const positiveRanks = sum(ranks.filter((_, i) => differences[i] > 0));
  const small = ties === 0 && n === all.length ? n <= 50 : n <= 13;
  const exact = goesExact(method, small, 2 * n * total);
  const z = (positiveRanks - total / 2) / Math.sqrt((total * (2 * n + 1)) / 12 - ties / 48);
  const [lower, upper] = exact ? tailsAt(signedRankWeights(ranks), positiveRanks) : [normalTail(-z), normalTail(z)];
  return {
    statistic: alternative === 'two-sided' ? Math.min(positiveRanks, total - positiveRanks) : positiveRanks,
    p: pOfTails(lower, upper, alternative),
    method: exact ? 'exact' : 'normal',
    difference: median(all),
    effect: { name: EFFECT, value: (2 * positiveRanks) / total - 1 },
    positiveRanks,
    zeros: all.length - n,
  };
}

/** The rank-sum test. As in scipy, U is that of the first sample, and the normal method corrects for continuity. */
export function mannWhitney(
  a: readonly number[],
  b: readonly number[],
  alternative: Alternative,
  method: RankMethod,
): RankTest {
  const size = Math.min(a.length, b.length);
  needAtLeast('the Mann-Whitney test', 2, 'values in each sample', size);
  const { ranks, ties } = rank(a.concat(b));
  if (ranks.every((value) => value === ranks[0])) {
    throw new MyoloomError('numeric', 'all values are ties (zero variance), so there is nothing to rank');
  }
  const [n, pairs] = [ranks.length, a.length * b.length];
  const rankSum = sum(ranks.slice(0, a.length));
  const u = rankSum - (a.length * (a.length + 1)) / 2;
  const exact = goesExact(method, size <= 8, (n * size) ** 2);
  const sd = Math.sqrt((pairs / 12) * (n + 1 - ties / (n * (n - 1))));
  let [lower, upper] = [normalTail((pairs / 2 - u - 0.5) / sd), normalTail((u - pairs / 2 - 0.5) / sd)];
  if (exact && size === a.length) [lower, upper] = tailsAt(rankSumWeights(ranks, size), rankSum);
  else if (exact) [upper, lower] = tailsAt(rankSumWeights(ranks, size), sum(ranks) - rankSum);
  return {
    statistic: u,
    p: pOfTails(lower, upper, alternative),
    method: exact ? 'exact' : 'normal',
    difference: median(a) - median(b),
    effect: { name: EFFECT, value: (2 * u) / pairs - 1 },
  };
}
