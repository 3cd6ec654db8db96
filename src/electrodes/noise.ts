import { mean, range, standardDeviation } from '../core/summary.ts';

/** The channels, from 0, that lie more than 3 SD from the mean of those kept; repeated until none does. */
export function rejectOutliers(values: readonly number[]): number[] {
  let kept = range(values.length);
  for (let before = Infinity; kept.length < before; ) {
    before = kept.length;
    const sample = kept.map((channel) => values[channel]);
    const [centre, sd] = [mean(sample), standardDeviation(sample)];
    kept = kept.filter((channel) => !(Math.abs(values[channel] - centre) > 3 * sd));
  }
  const stays = new Set(kept);
  return range(values.length).filter((channel) => !stays.has(channel));
}
