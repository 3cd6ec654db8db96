// The wavelet processing of Toledo-Peral et al. Their levels are for 1024 Hz; at other rates the bands are kept.
import type { Samples } from '../core/recording.ts';
import { median } from '../core/summary.ts';
import type { Windowing } from '../signal/filter.ts';
import { SlidingWindows } from '../signal/sliding-windows.ts';
import { haarEnvelope, removeBaseline, waveletApproximation } from '../signal/wavelets.ts';

const levelAt = (printed: number, rate: number): number => Math.max(0, printed + Math.round(Math.log2(rate / 1024)));

/** Takes away the db9 approximation at level 8, below 2 Hz, and keeps the db4 approximation at level 2. */
export function cleanWithWavelets(samples: ArrayLike<number>, rate: number): Float64Array {
  return waveletApproximation(removeBaseline(samples, 'db9', levelAt(8, rate)), 'db4', levelAt(2, rate));
}

/** Cleans each window together with as many samples before it and none after, so that it can run live. */
export class WaveletWindows {
  private readonly windows: SlidingWindows;

  constructor(
    channels: number,
    private readonly windowing: Windowing,
    private readonly rate: number,
  ) {
    this.windows = new SlidingWindows(channels, { ...windowing, window: 2 * windowing.window });
    this.windows.push(Array(channels).fill(new Float32Array(windowing.window)), () => {});
  }

  /** For each channel, the cleaned windows end to end, and the Haar envelope at the end of each. */
  process(chunk: readonly Samples[]): { cleaned: Float32Array[]; envelopes: Float32Array[] } {
    const { window } = this.windowing;
    const count = this.windows.countIn(chunk[0].length);
    const level = Math.round(Math.log2(window));
    const cleaned = chunk.map(() => new Float32Array(count * window));
    const envelopes = chunk.map(() => new Float32Array(count));
    this.windows.push(chunk, (start, index) => {
      for (const channel of chunk.keys()) {
        const signal = cleanWithWavelets(this.windows.view(channel, start), this.rate);
        cleaned[channel].set(signal.subarray(window), index * window);
        envelopes[channel][index] = haarEnvelope(signal.subarray(-(2 ** level)), level)[0];
      }
    });
    return { cleaned, envelopes };
  }
}

/** Three standard deviations above the envelope at rest, from medians, so that a late relaxation does not raise it. */
export function onsetThreshold(restEnvelope: readonly number[]): number {
  const centre = median(restEnvelope);
  return centre + 3 * 1.4826 * median(restEnvelope.map((value) => Math.abs(value - centre)));
}

/** The frames at which the envelope rises above the threshold. */
export function detectOnsets(envelope: readonly number[], threshold: number): number[] {
  return envelope.flatMap((value, frame) => (value > threshold && !(envelope[frame - 1] > threshold) ? [frame] : []));
}
