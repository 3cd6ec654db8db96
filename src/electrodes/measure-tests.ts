import { orReason } from '../core/errors.ts';
import { type Comparison, compareSamples } from '../stats/compare.ts';
import { adjustP } from '../stats/corrections.ts';
import { type Description, describeSample, present } from '../stats/samples.ts';

/** One measure of two arrays. NaN is a missing value. */
export interface MeasurePair {
  measure: string;
  /** What one value stands for: `channels`, `recordings`, `spectra` or `tables`. */
  over: string;
  paired: boolean;
  values: [number[], number[]];
}

export interface MeasureTest extends MeasurePair {
  a?: Description;
  b?: Description;
  result?: Comparison;
  /** By Holm's method, over all measures that could be tested. */
  pAdjusted?: number;
  /** Why there is no test. */
  note?: string;
}

function testMeasure(pair: MeasurePair): MeasureTest {
  const [a, b] = pair.values.map(present).map((values) => (values.length > 0 ? describeSample(values) : undefined));
  const result = orReason(() => compareSamples(...pair.values, { paired: pair.paired }));
  return typeof result === 'string' ? { ...pair, a, b, note: result } : { ...pair, a: result.a, b: result.b, result };
}

export function testMeasures(pairs: readonly MeasurePair[]): MeasureTest[] {
  const tests = pairs.map((pair) => testMeasure(pair)).filter(({ a, b }) => a ?? b);
  const tested = tests.filter(({ result }) => result);
  const adjusted = adjustP(tested.flatMap(({ result }) => result?.p ?? []));
  for (const [i, test] of tested.entries()) test.pAdjusted = adjusted[i];
  return tests;
}
