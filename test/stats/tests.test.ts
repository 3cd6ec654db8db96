import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.ts';
import { range } from '../../src/core/summary.ts';
import { blandAltman } from '../../src/stats/agreement.ts';
import { compareSamples } from '../../src/stats/compare.ts';
import { adjustP } from '../../src/stats/corrections.ts';
import { shapiroWilk } from '../../src/stats/normality.ts';
import { linearRegression } from '../../src/stats/regression.ts';
import { repeatedAnova } from '../../src/stats/repeated-anova.ts';
import r from '../fixtures/stats/r.json';
import scipy from '../fixtures/stats/scipy.json';
import { expectClose } from '../support/close.ts';

describe('equal to scipy, statsmodels and R', () => {
  test.each(scipy.comparisons)('two samples: $name', ({ a, b, expected }) => {
    for (const [test, alternative, statistic, p] of expected) {
      const result = compareSamples(a, b, { test, alternative });
      expectClose(result.statistic, statistic, 1e-9, test);
      expectClose(result.p, p, 1e-9, `${test} ${alternative}`);
    }
  });

  test('Shapiro-Wilk, which this scipy computes in single precision', () => {
    for (const [values, statistic, p] of scipy.shapiro) {
      expectClose(shapiroWilk(values).statistic, statistic, 1e-6);
      expectClose(shapiroWilk(values).p, p, 5e-5);
    }
  });

  test("Shapiro-Wilk against R's, in double precision and into the far tail", () => {
    for (const { values, statistic, p } of r.shapiro) {
      expectClose(shapiroWilk(values).statistic, statistic, 1e-12, `W of ${values.length}`);
      expectClose(shapiroWilk(values).p, p, 1e-9, `p of ${values.length}`);
    }
  });

  test('regression', () => {
    const result = linearRegression(scipy.regression.x, scipy.regression.y);
    for (const [key, value] of Object.entries(scipy.regression.expected)) expectClose(result[key], value, 1e-9, key);
  });

  test('two-way repeated-measures ANOVA', () => {
    const { effects } = repeatedAnova(scipy.anova.rows, [
      { name: 'a', levels: 2 },
      { name: 'b', levels: 4 },
    ]);
    expect(effects.map(({ name }) => name)).toEqual(['a', 'b', 'a x b']);
    for (const [i, [statistic, df1, df2, p]] of scipy.anova.effects.entries()) {
      expect(effects[i].df).toEqual([df1, df2]);
      expectClose(effects[i].statistic, statistic);
      expectClose(effects[i].pUncorrected, p);
    }
    expectClose(effects[1].epsilon.greenhouseGeisser, scipy.anova.epsilon);
    expectClose(effects[1].p, scipy.anova.corrected);
    expectClose(effects[1].mauchly.statistic, scipy.anova.mauchly);
  });

  test.each(['holm', 'bonferroni'])('%s', (name) => {
    for (const [i, p] of adjustP(scipy.adjust.p, name).entries()) expectClose(p, scipy.adjust[name][i]);
  });
});

test("the HDE-Array paper's U = 1549 of 192 against 72 values gives its p = 1.43e-22", () => {
  const b = range(72);
  const a = range(192).map((i) => (i < 13 ? 8.5 : 7.5) + i / 1000);
  const { statistic, p } = compareSamples(a, b, { test: 'mann-whitney', alternative: 'less' });
  expect(statistic).toBe(1549);
  expectClose(p, 1.43e-22, 0.005);
});

test('a misspelt option is refused, not taken for the default', () => {
  expect(adjustP([0.01, 0.02], 'Bonferroni')).toEqual([0.02, 0.04]);
  expect(() => adjustP([0.01], 'sidak')).toThrow(/one of holm, bonferroni/);
  expect(() => linearRegression([1, 2, 3], [1, 3, 4], 'above')).toThrow(/one of two-sided/);
});

test('the automatic choice follows normality and pairing', () => {
  const { a: normal, b: other } = scipy.comparisons[1];
  const skewed = scipy.shapiro.at(-1)[0].slice(0, 30);
  const chosen = (a, b, paired) => compareSamples(a, b, { paired }).test;
  expect([chosen(normal, other, true), chosen(normal, other, false)]).toEqual(['paired-t', 'welch']);
  expect([
    chosen(
      skewed,
      normal.map(() => 1),
      true,
    ),
    chosen(skewed, normal, false),
  ]).toEqual(['wilcoxon', 'mann-whitney']);
});

test('swapping the samples mirrors every test', () => {
  const pairs = fc.array(fc.tuple(fc.integer({ min: 0, max: 9 }), fc.integer({ min: 0, max: 9 })), { maxLength: 16 });
  const tests = fc.constantFrom('paired-t', 'wilcoxon', 't', 'welch', 'mann-whitney');
  const mirrors = (rows, test) => {
    const [a, b] = [0, 1].map((side) => [...rows, [1, 2], [5, 3]].map((row) => row[side]));
    const [less, greater] = [
      compareSamples(a, b, { test, alternative: 'less' }),
      compareSamples(b, a, { test, alternative: 'greater' }),
    ];
    expectClose(less.p, greater.p, 1e-12);
    expect(less.effect.value).toBeCloseTo(-greater.effect.value, 12);
  };
  fc.assert(fc.property(pairs, tests, mirrors), { seed: 1 });
});

test('repeated-measures limits find the true SD, and their intervals cover the true limit', () => {
  const subjects = range(60).map((i) => `${i % 12}`);
  let [covered, squares] = [0, 0];
  for (let seed = 0; seed < 400; seed++) {
    const random = createRandom(seed);
    const levels = range(12).map(() => random.normal(1, 4));
    const result = blandAltman(
      subjects.map((subject) => random.normal(levels[subject], 3)),
      Array(60).fill(0),
      { subjects },
    );
    const [low, high] = result.intervals.upper;
    covered += low < 1 + 1.96 * 5 && 1 + 1.96 * 5 < high;
    squares += result.sd ** 2;
  }
  expectClose(squares / 400, 25, 0.04);
  expectClose(covered / 400, 0.95, 0.03);
});

test('what has no answer is said plainly', () => {
  const [a, shifted] = [
    [0.1, 0.2, 0.7],
    [0.2, 0.3, 0.8],
  ];
  expect(() => compareSamples(a, shifted, { test: 'paired-t' })).toThrow(/zero variance/);
  expect(() => compareSamples([1, 1], [2, 2], { test: 'welch' })).toThrow(/zero variance/);
  expect(() => compareSamples(a, a, { test: 'wilcoxon' })).toThrow(/all pairs are ties/);
  expect(() => compareSamples([1, 1], [1, 1], { test: 'mann-whitney' })).toThrow(/all values are ties/);
  expect(() => compareSamples([1], [2], { paired: true })).toThrow(/at least 2 complete pairs; got 1/);
  expect(() => compareSamples([], [])).toThrow(/at least 2 values/);
  expect(() => blandAltman(a, shifted)).toThrow(/differs by -0.1 \(zero variance/);
  expect(() => shapiroWilk([2, 2, 2])).toThrow(/zero variance/);
  expect(() => linearRegression([1, 1, 1], a)).toThrow(/x never changes/);
  expect(() => repeatedAnova([a, shifted])).toThrow(/zero variance/);
  expect(linearRegression(a, shifted).p).toBeUndefined();
  expect(compareSamples([1, Number.NaN, 4, 9], [0, 1, 2, 3], { paired: true }).warnings).toEqual([
    '1 of 4 pairs left out for a missing value',
  ]);
});

test('values whose squares vanish are refused, and give no NaN', () => {
  expect(() => compareSamples([1e-200, 3e-200, 5e-200], [2e-200, 0, 1e-199], { test: 'welch' })).toThrow(
    'below 1e-130',
  );
});
