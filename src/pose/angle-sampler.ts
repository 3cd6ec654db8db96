import type { MatchedInput } from '../core/model-input.ts';
import type { Samples } from '../core/recording.ts';

/**
 * Gives each frame the newest angle that is known since the frame before it. A table that joins a slow glove to fast
 * EMG leaves most of its angle cells empty, so the frame's own sample may never hold one.
 */
export class AngleSampler {
  private readonly newest: Float64Array;

  constructor(private readonly joints: MatchedInput) {
    this.newest = new Float64Array(joints.indices.length).fill(Number.NaN);
  }

  /** `ends` are the samples of the chunk at which frames end. Returns a row a frame, with NaN where none is known. */
  process(chunk: readonly Samples[], ends: readonly number[]): Float32Array {
    const width = this.newest.length;
    const rows = new Float32Array(ends.length * width);
    let from = 0;
    for (const [frame, end] of ends.entries()) {
      this.look(chunk, from, end + 1);
      rows.set(this.newest, frame * width);
      this.newest.fill(Number.NaN);
      from = end + 1;
    }
    this.look(chunk, from, chunk[0].length);
    return rows;
  }

  private look(chunk: readonly Samples[], from: number, to: number): void {
    const { indices, gains } = this.joints;
    for (let joint = 0; joint < indices.length; joint++) {
      const values = chunk[indices[joint]];
      let at = to - 1;
      while (at >= from && !Number.isFinite(values[at])) at--;
      if (at >= from) this.newest[joint] = gains[joint] * values[at];
    }
  }
}
