import { Workspace } from '../compute/workspace.ts';
import type { Samples } from '../core/recording.ts';
import type { Windowing } from './filter.ts';

/** Samples of a channel that are taken in at once, beyond the window itself. */
const BATCH = 2048;

/** Cuts chunks of any size into windows, in memory that kernels can read. */
export class SlidingWindows {
  readonly workspace = new Workspace({ threads: 1 });
  /** Channel c starts at `c * stride`. */
  readonly data: Float32Array;
  readonly stride: number;
  private filled = 0;
  /** Where the next window starts. With a hop longer than the window, that may be past `filled`. */
  private next = 0;

  constructor(
    readonly channels: number,
    private readonly windowing: Windowing,
  ) {
    this.stride = windowing.window + BATCH + 12;
    this.data = this.workspace.f32(channels * this.stride);
  }

  /** How many windows the next `samples` samples complete. */
  countIn(samples: number): number {
    const { window, hop } = this.windowing;
    return Math.max(0, Math.floor((this.filled + samples - this.next - window) / hop) + 1);
  }

  /** Calls `visit` with the start of each window that the chunk completes, and its number within the chunk. */
  push(chunk: readonly Samples[], visit: (start: number, index: number) => void): void {
    const { data, stride, channels } = this;
    const { window, hop } = this.windowing;
    const samples = chunk[0].length;
    for (let from = 0, index = 0; from < samples; ) {
      if (this.filled === stride) this.dropUsed();
      const count = Math.min(samples - from, stride - this.filled);
      for (let c = 0; c < channels; c++) {
        data.set(count === samples ? chunk[c] : chunk[c].subarray(from, from + count), c * stride + this.filled);
      }
      from += count;
      this.filled += count;
      for (; this.next + window <= this.filled; this.next += hop) visit(this.next, index++);
    }
  }

  /** A view of one channel's window, valid during `visit`. */
  view(channel: number, start: number): Float32Array {
    const first = channel * this.stride + start;
    return this.data.subarray(first, first + this.windowing.window);
  }

  private dropUsed(): void {
    const { data, stride } = this;
    const used = Math.min(this.next, this.filled);
    for (let at = 0; at < data.length; at += stride) data.copyWithin(at, at + used, at + this.filled);
    this.filled -= used;
    this.next -= used;
  }
}
