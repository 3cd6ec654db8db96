import type { Samples } from '../core/recording.ts';

/** A step this many times the recent mean step is not EMG. */
const JUMP = 20;
/** Samples over which the mean step is followed; nothing is removed before that many have come. */
const MEMORY = 32;

/**
 * Takes out sudden steps of the offset, as where an electrode pops or two stretches of a recording were joined, so
 * that they do not ring through the filters after it. Causal; a missing sample stays missing.
 */
export class StepRemover {
  /** For each channel: the last sample, the offset taken out, the mean step, the steps seen, and if the last jumped. */
  private readonly states: Float64Array[];

  constructor(channels: number) {
    this.states = Array.from({ length: channels }, () => Float64Array.of(Number.NaN, 0, 0, 0, 0));
  }

  /** The signal starts at zero, and is multiplied by each channel's gain. */
  process(chunk: readonly Samples[], gains: readonly number[]): Float32Array[] {
    return chunk.map((samples, channel) => {
      const state = this.states[channel];
      const gain = gains[channel];
      const output = new Float32Array(samples.length);
      let last = state[0];
      let offset = state[1];
      let usual = state[2];
      let seen = state[3];
      let jumped = state[4];
      for (let i = 0; i < samples.length; i++) {
        const x = samples[i];
        if (!Number.isFinite(x)) {
          output[i] = Number.NaN;
          continue;
        }
        const size = Math.abs(x - last);
        if (Number.isNaN(size)) offset = x;
        else if (seen < MEMORY) usual += (size - usual) / ++seen;
        else if (size > JUMP * usual) {
          offset += x - last;
          // A second jump in a row means that the signal itself has grown.
          if (jumped) usual += (size - usual) / MEMORY;
          jumped = 1;
        } else {
          usual += (size - usual) / MEMORY;
          jumped = 0;
        }
        last = x;
        output[i] = (x - offset) * gain;
      }
      state[0] = last;
      state[1] = offset;
      state[2] = usual;
      state[3] = seen;
      state[4] = jumped;
      return output;
    });
  }
}
