import { MyoloomError, numberIn } from '../core/errors.ts';
import type { Samples } from '../core/recording.ts';
import { clamp } from '../core/summary.ts';
import type { Stage } from './stage.ts';

/** Zero crossings of the sinc on each side. With this Kaiser window, aliases are about 80 dB down. */
const CROSSINGS = 24;
const KAISER_BETA = 7.9;
/** The cut-off as a share of the lower Nyquist frequency; the response is flat to 0.8 of it. */
const CUT_OFF = 0.9;
const TABLE_STEPS = 512;
const MAX_RATIO = 1000;

function besselI0(x: number): number {
  let [term, total] = [1, 1];
  for (let k = 1; k < 30; k++) {
    term *= (x / (2 * k)) ** 2;
    total += term;
  }
  return total;
}

function windowedSinc(): Float64Array {
  return Float64Array.from({ length: CROSSINGS * TABLE_STEPS + 2 }, (_, step) => {
    const x = step / TABLE_STEPS;
    if (x >= CROSSINGS) return 0;
    const sinc = step === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
    return sinc * besselI0(KAISER_BETA * Math.sqrt(1 - (x / CROSSINGS) ** 2));
  });
}

/** How many samples `Resampler` makes of `samples`, once flushed. */
export function resampledLength(samples: number, fromRate: number, toRate: number): number {
  return Math.ceil((samples * toRate) / fromRate - 1e-9);
}

/**
 * Changes the rate by any ratio. Output sample i stands at time i / toRate, with no shift: so it comes out `delay`
 * input samples late, and `flush` gives the last ones. Beyond its ends the signal is taken to hold its value.
 */
export class Resampler implements Stage {
  readonly delay: number;
  private readonly table = windowedSinc();
  private readonly crossingsPerSample: number;
  private readonly weights: Float64Array;
  private kept: Float64Array[];
  /** The number in the whole signal of the first kept sample. */
  private firstKept = 0;
  private made = 0;

  constructor(
    channels: number,
    private readonly fromRate: number,
    private readonly toRate: number,
  ) {
    numberIn('the new rate', toRate, { above: 0 });
    if (Math.max(fromRate / toRate, toRate / fromRate) > MAX_RATIO) {
      throw new MyoloomError(
        'limit',
        `cannot resample from ${fromRate} to ${toRate} Hz: the limit is a factor of ${MAX_RATIO}`,
      );
    }
    this.crossingsPerSample = CUT_OFF * Math.min(1, toRate / fromRate);
    this.delay = Math.ceil(CROSSINGS / this.crossingsPerSample);
    this.weights = new Float64Array(2 * this.delay);
    this.kept = Array.from({ length: channels }, () => new Float64Array());
  }

  process(chunk: readonly Samples[]): Float32Array[] {
    this.kept = this.kept.map((earlier, channel) => {
      const joined = new Float64Array(earlier.length + chunk[channel].length);
      joined.set(earlier);
      joined.set(chunk[channel], earlier.length);
      return joined;
    });
    return this.emit(this.delay);
  }

  flush(): Float32Array[] {
    return this.emit(0);
  }

  private emit(heldBack: number): Float32Array[] {
    const { weights, delay, fromRate, toRate } = this;
    const available = this.kept[0]?.length ?? 0;
    const count = Math.max(0, resampledLength(this.firstKept + available - heldBack, fromRate, toRate) - this.made);
    const output = this.kept.map(() => new Float32Array(count));
    for (let i = 0; i < count; i++, this.made++) {
      const position = (this.made * fromRate) / toRate;
      this.setWeights(position - Math.floor(position));
      const first = Math.floor(position) - delay + 1 - this.firstKept;
      const inside = first >= 0 && first + weights.length <= available;
      for (let channel = 0; channel < output.length; channel++) {
        const x = this.kept[channel];
        let total = 0;
        if (inside) for (let tap = 0; tap < weights.length; tap++) total += weights[tap] * x[first + tap];
        else
          for (let tap = 0; tap < weights.length; tap++)
            total += weights[tap] * x[clamp(first + tap, 0, available - 1)];
        output[channel][i] = total;
      }
    }
    const spent = clamp(Math.floor((this.made * fromRate) / toRate) - delay - this.firstKept, 0, available);
    this.kept = this.kept.map((channel) => channel.subarray(spent));
    this.firstKept += spent;
    return output;
  }

  /** The weights add up to one, so that a large offset passes without ripple. */
  private setWeights(fraction: number): void {
    const { weights, table, delay } = this;
    let total = 0;
    for (let tap = 0; tap < weights.length; tap++) {
      const at = Math.min(CROSSINGS, Math.abs(tap - delay + 1 - fraction) * this.crossingsPerSample) * TABLE_STEPS;
      const step = Math.floor(at);
      weights[tap] = table[step] + (at - step) * (table[step + 1] - table[step]);
      total += weights[tap];
    }
    for (let tap = 0; tap < weights.length; tap++) weights[tap] /= total;
  }
}
