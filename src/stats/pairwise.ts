import { MyoloomError } from '../core/errors.ts';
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
      try {
        const complete = completePairs(samples[i], samples[j]);
        tests.push({ a, b, ...pairedT(complete.a, complete.b, 'two-sided') });
      } catch (error) {
        if (!(error instanceof MyoloomError)) throw error;
        warnings.push(`${a} against ${b}: ${error.message}`);
      }
    }
  }
  const adjusted = adjustP(
    tests.map(({ p }) => p),
    correction,
  );
  return { pairs: tests.map((test, i) => ({ ...test, pAdjusted: adjusted[i] })), warnings };
}
