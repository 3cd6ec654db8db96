import { oneOf } from '../core/errors.ts';
import { ALTERNATIVES, type Alternative } from './distributions.ts';
import { shapiroWilk } from './normality.ts';
import { mannWhitney, RANK_METHODS, type RankMethod, type RankTest, wilcoxon } from './rank-tests.ts';
import { completePairs, type Description, describeSample, present, type Sample, varies } from './samples.ts';
import { pairedT, type TTest, twoSampleT } from './t-tests.ts';

export const TESTS = ['auto', 'paired-t', 'wilcoxon', 't', 'welch', 'mann-whitney'] as const;
export type TestName = Exclude<(typeof TESTS)[number], 'auto'>;

export interface CompareOptions {
  /** Default `auto`: a t test unless Shapiro-Wilk rejects normality at 0.05, and then a rank test. */
  test?: TestName | 'auto';
  /** For `auto`: `a[i]` and `b[i]` come from the same person or electrode. */
  paired?: boolean;
  alternative?: Alternative;
  method?: RankMethod;
}

export interface Comparison extends Partial<TTest>, Partial<RankTest> {
  test: TestName;
  /** Why `auto` chose it. */
  reason?: string;
  alternative: Alternative;
  paired: boolean;
  statistic: number;
  p: number;
  /** Positive where the first sample is the larger: of means for a t test, of medians for a rank test. */
  difference: number;
  effect: { name: string; value: number };
  a: Description;
  b: Description;
  warnings: string[];
}

function choose(a: number[], b: number[], paired: boolean): { test: TestName; reason: string } {
  const samples = paired ? [a.map((value, i) => value - b[i])] : [a, b];
  const [parametric, ranked]: TestName[] = paired ? ['paired-t', 'wilcoxon'] : ['welch', 'mann-whitney'];
  if (samples.some((sample) => sample.length < 3))
    return { test: parametric, reason: 'too few values to test normality' };
  if (samples.some((sample) => !varies(sample, a, b))) return { test: ranked, reason: 'a sample has zero variance' };
  const p = Math.min(...samples.map((sample) => shapiroWilk(sample).p));
  const verdict = `Shapiro-Wilk ${p < 0.05 ? 'rejects' : 'does not reject'} normality (p = ${Number(p.toPrecision(2))})`;
  return { test: p < 0.05 ? ranked : parametric, reason: verdict };
}

/** Tests whether two samples differ, and says by how much. NaN is a missing value; its pair is left out. */
export function compareSamples(first: Sample, second: Sample, options: CompareOptions = {}): Comparison {
  const asked = oneOf('the test', options.test ?? 'auto', TESTS);
  const alternative = oneOf('the alternative', options.alternative ?? 'two-sided', ALTERNATIVES);
  const method = oneOf('the method', options.method ?? 'auto', RANK_METHODS);
  const paired = asked === 'auto' ? Boolean(options.paired) : asked === 'paired-t' || asked === 'wilcoxon';
  const { a, b, warnings } = paired
    ? completePairs(first, second)
    : { a: present(first), b: present(second), warnings: [] as string[] };
  const lost = first.length + second.length - a.length - b.length;
  if (!paired && lost > 0) warnings.push(`${lost} missing values left out`);
  if (options.paired && !paired) warnings.push(`the ${asked} test takes no account of the pairing`);
  const choice = asked === 'auto' ? choose(a, b, paired) : { test: asked };
  const tests: Record<TestName, () => TTest | RankTest> = {
    'paired-t': () => pairedT(a, b, alternative),
    wilcoxon: () => wilcoxon(a, b, alternative, method),
    t: () => twoSampleT(a, b, alternative, true),
    welch: () => twoSampleT(a, b, alternative, false),
    'mann-whitney': () => mannWhitney(a, b, alternative, method),
  };
  const result = tests[choice.test]();
  if ('zeros' in result && result.zeros)
    warnings.push(`${result.zeros} of ${a.length} pairs are ties, which get no rank`);
  return { ...choice, alternative, paired, ...result, a: describeSample(a), b: describeSample(b), warnings };
}
