import { expect, test } from 'vitest';
import { gatherFindings } from '../../src/study/findings.ts';
import { decimalsLike, testedText } from '../../src/study/wording.ts';
import expected from '../fixtures/study/statistics.json' with { type: 'json' };
import { scratchFolder } from '../support/cli.ts';
import { planOf, put } from './support.ts';

const at = scratchFolder();
const plan = await planOf(
  put(
    at('study.yaml'),
    `version: 1
analysis: pose
data: { array: ring-4x1, simulate: { people: 6, trials: 2 } }
settings: { recipe: rpc-net }
split: { test: { trial: 2 } }
factors: { angleBranch: [true, false], width: [8, 16, 32] }
seeds: [0, 1]
measures: md
comparisons:
  - { test: wilcoxon, factor: angleBranch, a: true, alternative: better }
  - { test: paired-t, factor: width, where: { angleBranch: true } }
  - { test: regression, factor: width, per: angleBranch }
  - { test: anova, factor: [angleBranch, width] }
  - { test: t, factor: angleBranch, where: { width: 32 } }
  - { test: agreement, factor: angleBranch }
  - { test: paired-t, factor: width, measures: mpcc }
`,
  ),
);

function findingsWith(scoreOf) {
  const outcomes = new Map();
  for (const cell of plan.cells) {
    const value = scoreOf(cell);
    const result = { values: [{ measure: 'md', value, unit: 'mm' }], simulated: true, warnings: [], engine: '' };
    outcomes.set(cell.key, value === undefined ? { error: 'broken' } : { result });
  }
  const findings = gatherFindings(plan, outcomes);
  const of = (comparison, key) =>
    findings.tests.filter((each) => each.comparison === comparison).map((each) => each[key]);
  return { ...findings, of };
}

const score = ({ condition, person, seed }) =>
  expected.scores[Math.floor(condition / 3)][condition % 3][person - 1][seed];
const near = (values) => [values].flat().map((value) => expect.closeTo(value, 8));

test('seeds are averaged, people are paired, and each test agrees with scipy or statsmodels', () => {
  const { of, summary } = findingsWith(score);
  expect([summary[0].n, summary[0].mean, summary[0].sd]).toEqual(near([6, expected.mean, expected.sd]));
  expect(of(1, 'p')).toEqual(near(expected.wilcoxon));
  expect(of(1, 'notes')[0]).toContain('18 values of 6 people count as independent');
  expect(of(2, 'p')).toEqual(near(expected.pairs));
  expect(of(2, 'pAdjusted')).toEqual(near(expected.holm));
  expect(of(3, 'estimate')).toEqual(near(expected.slopes));
  expect(of(3, 'p')).toEqual(near(expected.slopeP));
  expect(of(4, 'statistic')).toEqual(near(expected.F));
  expect(of(5, 'p')).toEqual(near(expected.t));
  expect(of(6, 'estimate')).toEqual(near(expected.bias));
  expect(of(7, 'notes')).toEqual([['not tested: no job gave this measure']]);
});

test("a failed job takes only its own pair from a test, and the pairs after it don't slip", () => {
  const { of, failures, caveats } = findingsWith((cell) =>
    cell.condition === 0 && cell.person === '1' ? undefined : score(cell),
  );
  expect(failures).toHaveLength(2);
  expect(caveats[0]).toMatch(/2 of 72 jobs failed/);
  expect(of(2, 'p').slice(0, 1)).toEqual(near(expected.withoutFirst));
  expect(of(2, 'n')).toEqual([5, 5, 6]);
});

test('a default measure that no job gave is not listed as untested', () => {
  const unnamed = { ...plan, study: { ...plan.study, measures: undefined } };
  const result = { values: [{ measure: 'md', value: 1, unit: 'mm' }], simulated: true, warnings: [], engine: '' };
  const { tests } = gatherFindings(unnamed, new Map(plan.cells.map(({ key }) => [key, { result }])));
  const missed = tests.filter(({ measure }) => measure === 'mpcc');
  expect(missed.map(({ comparison }) => comparison)).toEqual([7]);
});

test('a one-sided test names its side, and a table keeps its decimals', () => {
  expect(testedText(findingsWith(score).tests[0])).toBe('true < false');
  expect(testedText({ a: 'width', alternative: 'greater' })).toBe('slope on width > 0');
  expect([78.5, 1.048].map(decimalsLike([78.5, 73.94]))).toEqual(['78.50', '1.05']);
  expect([31.2, 0.0046].map(decimalsLike([31.2, 0.0046]))).toEqual(['31.2000', '0.0046']);
});

test('values that allow no test say so', () => {
  const { of } = findingsWith(() => 30);
  expect(of(2, 'p')).toEqual([undefined, undefined, undefined]);
  expect(of(2, 'notes')[0][0]).toMatch(/not tested: .*zero variance/);
});
