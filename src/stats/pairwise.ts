import { orReason } from '../core/errors.ts';
import { adjustP, type Correction } from './corrections.ts';
import { completePairs, type Sample } from './samples.ts';
import { pairedT, type TTest } from './t-tests.ts';

export interface PairTest extends TTest {
  a: string;
  b: string;
  pAdjusted: number;
}

/** Paired t tests of every two named samples, adjusted as one family. A pair that has no t is left out, with a warning. */
export function pairwiseT(
  names: readonly string[],
  samples: readonly Sample[],
  correction?: Correction,
): { pairs: PairTest[]; warnings: string[] } {
  const tests: Omit<PairTest, 'pAdjusted'>[] = [];
  const warnings: string[] = [];
  for (const [i, a] of names.entries()) {
    for (const [j, b] of [...names.entries()].slice(i + 1)) {
      const test = orReason(() => {
        const complete = completePairs(samples[i], samples[j]);
        return pairedT(complete.a, complete.b, 'two-sided');
      });
      if (typeof test === 'string') warnings.push(`${a} against ${b}: ${test}`);
      else tests.push({ a, b, ...test });
    }
  }
  const adjusted = adjustP(
    tests.map(({ p }) => p),
    correction,
  );
  return { pairs: tests.map((test, i) => ({ ...test, pAdjusted: adjusted[i] })), warnings };
}
