import { mean, variance } from '../core/summary.ts';
import { type Alternative, pOfT, tReach } from './distributions.ts';
import { type Interval, needAtLeast, varies, zeroVariance } from './samples.ts';

export interface TTest {
  statistic: number;
  df: number;
  p: number;
  /** The mean of the first sample less that of the second, and its two-sided 95 % interval. */
  difference: number;
  interval: Interval;
  effect: { name: string; value: number };
}

function tTest(difference: number, error: number, df: number, alternative: Alternative): Omit<TTest, 'effect'> {
  const [statistic, reach] = [difference / error, tReach(0.95, df) * error];
  return {
    statistic,
    df,
    p: pOfT(statistic, df, alternative),
    difference,
    interval: [difference - reach, difference + reach],
  };
}

export function pairedT(a: readonly number[], b: readonly number[], alternative: Alternative): TTest {
  needAtLeast('a paired t test', 2, 'complete pairs', a.length);
  const differences = a.map((value, i) => value - b[i]);
  if (!varies(differences, a, b)) throw zeroVariance('every pair differs by the same amount', 't is undefined');
  const [centre, sd] = [mean(differences), Math.sqrt(variance(differences))];
  const effect = { name: "Cohen's dz", value: centre / sd };
  return { ...tTest(centre, sd / Math.sqrt(a.length), a.length - 1, alternative), effect };
}

/** Student's test where the variances are taken as equal, Welch's where they are not. */
export function twoSampleT(
  a: readonly number[],
  b: readonly number[],
  alternative: Alternative,
  equalVariances: boolean,
): TTest {
  needAtLeast('a two-sample t test', 2, 'values in each sample', Math.min(a.length, b.length));
  if (!varies(a) && !varies(b)) throw zeroVariance('neither sample varies', 't is undefined');
  const [difference, df] = [mean(a) - mean(b), a.length + b.length - 2];
  const pooled = ((a.length - 1) * variance(a) + (b.length - 1) * variance(b)) / df;
  const effect = { name: "Hedges' g", value: (difference / Math.sqrt(pooled)) * (1 - 3 / (4 * df - 1)) };
  if (equalVariances)
    return { ...tTest(difference, Math.sqrt(pooled / a.length + pooled / b.length), df, alternative), effect };
  const [first, second] = [variance(a) / a.length, variance(b) / b.length];
  const both = first + second;
  const welchDf = 1 / ((first / both) ** 2 / (a.length - 1) + (second / both) ** 2 / (b.length - 1));
  return { ...tTest(difference, Math.sqrt(both), welchDf, alternative), effect };
}
