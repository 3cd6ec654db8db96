// Results as rows of text, for the terminal and for reports alike.
import { digits, intervalText, pText } from '../core/number-text.ts';
import type { Agreement } from './agreement.ts';
import type { Comparison, TestName } from './compare.ts';
import type { Regression } from './regression.ts';
import type { Anova } from './repeated-anova.ts';
import type { Description } from './samples.ts';
import type { Spm } from './spm.ts';

export type Fact = [name: string, value: string];

export const TEST_NAMES: Record<TestName, [name: string, statistic: string]> = {
  'paired-t': ['paired t', 't'],
  wilcoxon: ['Wilcoxon signed-rank', 'W'],
  t: ["Student's t", 't'],
  welch: ["Welch's t", 't'],
  'mann-whitney': ['Mann-Whitney', 'U'],
};

const given = (facts: (Fact | false | undefined)[]): Fact[] => facts.filter((fact): fact is Fact => Boolean(fact));

function descriptionText({ n, mean, sd, median, q1, q3 }: Description): string {
  return `mean ${digits(mean)}, SD ${digits(sd)}; median ${digits(median)}, quartiles ${intervalText([q1, q3])}; n = ${n}`;
}

export function comparisonFacts(result: Comparison, [a, b]: readonly string[]): Fact[] {
  const [name, symbol] = TEST_NAMES[result.test];
  const side = { 'two-sided': 'two-sided', less: `one-sided, ${a} < ${b}`, greater: `one-sided, ${a} > ${b}` };
  const method = result.method && (result.method === 'exact' ? ', exact' : ', normal approximation');
  const difference = digits(result.difference);
  return [
    [a, descriptionText(result.a)],
    [b, descriptionText(result.b)],
    ['test', `${name}${method ?? ''}${result.reason ? `; ${result.reason}` : ''}`],
    [result.df ? `${symbol}(${digits(result.df)})` : symbol, digits(result.statistic, 6)],
    ['p', `${pText(result.p)} (${side[result.alternative]})`],
    [
      `${a} - ${b}`,
      result.interval ? `${difference} (95 % CI ${intervalText(result.interval)})` : `${difference} (median)`,
    ],
    [result.effect.name, digits(result.effect.value, 3)],
  ];
}

export function agreementFacts(result: Agreement): Fact[] {
  const { repeated, trend } = result;
  const withInterval = (key: 'bias' | 'lower' | 'upper'): string =>
    `${digits(result[key], 6)} (95 % CI ${intervalText(result.intervals[key])})`;
  return given([
    ['pairs', `${result.n}${repeated ? ` from ${repeated.subjects} subjects` : ''}`],
    [result.absolute ? 'mean absolute difference' : 'bias', withInterval('bias')],
    ['SD', digits(result.sd, 6)],
    repeated && ['SD between, within subjects', `${digits(repeated.betweenSd)}, ${digits(repeated.withinSd)}`],
    ['lower limit', withInterval('lower')],
    ['upper limit', withInterval('upper')],
    [`within ${result.limitSds} SD`, `${digits(100 * result.within, 3)} %`],
    trend && ['slope on the mean', `${digits(trend.slope)}${trend.p === undefined ? '' : ` (p ${pText(trend.p)})`}`],
  ]);
}

export function regressionFacts(result: Regression): Fact[] {
  return [
    ['points', `${result.n}`],
    ['slope', `${digits(result.slope, 6)} (SE ${digits(result.slopeError)}, 95 % CI ${intervalText(result.interval)})`],
    ['intercept', `${digits(result.intercept, 6)} (SE ${digits(result.interceptError)})`],
    [`t(${result.df})`, digits(result.statistic)],
    ['p', pText(result.p)],
    ['R², adjusted R²', `${digits(result.r2)}, ${digits(result.adjustedR2)}`],
  ];
}

/** The first row is the header. */
export function anovaRows({ effects }: Anova): string[][] {
  return [
    ['effect', 'F', 'df', 'p (Greenhouse-Geisser)', 'ε', 'p uncorrected', 'Mauchly p', 'partial η²'],
    ...effects.map((effect) => [
      effect.name,
      digits(effect.statistic),
      effect.df.join(', '),
      pText(effect.p),
      digits(effect.epsilon.greenhouseGeisser, 3),
      pText(effect.pUncorrected),
      pText(effect.mauchly?.p),
      digits(effect.partialEtaSquared, 3),
    ]),
  ];
}

export function spmFacts(result: Spm): Fact[] {
  const relabellings = `${result.exact ? 'all ' : ''}${result.permutations} permutations`;
  return [
    ['test', `${result.test} t(${result.df}), ${result.tails === 1 ? 'one' : 'two'}-tailed, alpha ${result.alpha}`],
    ['inference', result.method === 'rft' ? 'random field theory' : relabellings],
    ['FWHM', result.fwhm ? `${digits(result.fwhm, 5)} nodes` : 'unbounded: the residuals are level'],
    ['threshold', digits(result.threshold, 5)],
    ['clusters', `${result.clusters.length}`],
    ...result.clusters.map(
      ({ start, end, peak, peakNode, p }): Fact => [
        `nodes ${start} to ${end}`,
        `peak t ${digits(peak)} at node ${peakNode}, p ${pText(p)}`,
      ],
    ),
  ];
}
