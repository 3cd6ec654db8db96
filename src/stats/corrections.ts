import { numberIn, oneOf } from '../core/errors.ts';
import { range } from '../core/summary.ts';

export const CORRECTIONS = ['holm', 'bonferroni'] as const;
export type Correction = (typeof CORRECTIONS)[number];

/** P-values adjusted for their number, in the order given. Holm's are never larger than Bonferroni's, and as safe. */
export function adjustP(values: readonly number[], correction: Correction = 'holm'): number[] {
  for (const p of values) numberIn('a p-value', p, { min: 0, max: 1 });
  if (oneOf('the correction', correction, CORRECTIONS) === 'bonferroni')
    return values.map((p) => Math.min(1, p * values.length));
  const adjusted = [...values];
  let highest = 0;
  for (const [place, index] of range(values.length)
    .sort((i, j) => values[i] - values[j])
    .entries()) {
    highest = Math.max(highest, Math.min(1, values[index] * (values.length - place)));
    adjusted[index] = highest;
  }
  return adjusted;
}
