import { groupBy } from '../core/group.ts';
import type { Layout } from '../core/layout.ts';
import { mean, range } from '../core/summary.ts';

/** Normalised dimensional variance (Rolandino et al., 2024): one value for each line of electrodes. */
export interface Ndv {
  proximoDistal: number[];
  circumferential: number[];
}

/** The variance across some channels, each divided by its mean, averaged over time. */
function meanVariance(channels: readonly ArrayLike<number>[]): number {
  const [sums, squares] = [0, 1].map(() => new Float64Array(channels[0].length));
  for (const values of channels) {
    const centre = mean(values);
    for (let frame = 0; frame < sums.length; frame++) {
      const deviation = values[frame] / centre - 1;
      sums[frame] += deviation;
      squares[frame] += deviation * deviation;
    }
  }
  return Math.max(
    0,
    mean(squares.map((total, frame) => total - sums[frame] ** 2 / channels.length)) / (channels.length - 1),
  );
}

/** From one RMS envelope a channel. A line with fewer than two usable channels gives no value. */
export function dimensionalVariance(
  envelopes: readonly ArrayLike<number>[],
  layout: Layout,
  bad: readonly number[] = [],
): Ndv {
  const { electrodes } = layout;
  const usable = range(envelopes.length).filter((channel) => !bad.includes(channel) && mean(envelopes[channel]) > 0);
  const over = (lineOf: (channel: number) => string): number[] =>
    [...groupBy(usable, lineOf).values()]
      .filter((line) => line.length > 1)
      .map((line) => meanVariance(line.map((channel) => envelopes[channel])));
  return {
    proximoDistal: over((channel) => `${electrodes[channel].grid}/${electrodes[channel].around}`),
    circumferential: over((channel) => `${layout.ring ? '' : electrodes[channel].grid}/${electrodes[channel].along}`),
  };
}
