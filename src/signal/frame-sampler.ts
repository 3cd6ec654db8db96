import type { Windowing } from './filter.ts';

/** Picks the sample at which each window ends, so that angles, labels or repetitions line up with EMG frames. */
export class FrameSampler {
  /** Where the next window ends, counted from the start of the next chunk. */
  private next: number;

  constructor(private readonly windowing: Windowing) {
    this.next = windowing.window - 1;
  }

  /** The positions in the next `samples` samples at which a window ends. */
  advance(samples: number): number[] {
    const ends: number[] = [];
    for (; this.next < samples; this.next += this.windowing.hop) ends.push(this.next);
    this.next -= samples;
    return ends;
  }
}

/** The number of a window's last sample. */
export function windowEnd(frame: number, { window, hop }: Windowing): number {
  return window - 1 + frame * hop;
}
