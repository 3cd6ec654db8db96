import { type Block, blockLength, type RecordingInfo } from '../core/recording.ts';
import { range } from '../core/summary.ts';
import { type Filter, windowCount } from '../signal/filter.ts';
import { type Conditioning, conditioningFilter, emgCount } from './conditioning.ts';

/** The RMS of short windows of a whole recording. */
export interface Envelopes {
  /** One array a channel. */
  rms: Float32Array[];
  /** Seconds: the middle of the first window, and from each to the next. */
  start: number;
  step: number;
  /** The label at the end of each window, or -1. */
  labels: Int32Array;
}

/** The 200 samples at 2048 Hz of Rolandino et al. */
export const WINDOW_SECONDS = 200 / 2048;
/** Beyond this many values the windows move apart. */
const MOST_VALUES = 1 << 24;

export class EnvelopeCollector {
  private readonly filter: Filter;
  private readonly window: number;
  private readonly hop: number;
  private readonly rms: Float32Array[];
  private readonly labels: Int32Array;
  private frames = 0;
  private seen = 0;

  constructor(
    private readonly info: RecordingInfo,
    private readonly conditioning: Conditioning,
  ) {
    const channels = emgCount(info);
    this.window = Math.max(1, Math.min(info.samples, Math.round(WINDOW_SECONDS * info.rate)));
    this.hop = Math.max(this.window, Math.ceil((info.samples * channels) / MOST_VALUES));
    const rms = { window: this.window, hop: this.hop };
    this.filter = conditioningFilter(info, conditioning, channels, rms);
    this.rms = range(channels).map(() => new Float32Array(windowCount(info.samples, rms)));
    this.labels = new Int32Array(this.rms[0].length);
  }

  /** Takes a block of the EMG channels alone. */
  add(block: Block): void {
    const made = this.filter.process(block.data);
    for (const [channel, values] of made.entries()) this.rms[channel].set(values, this.frames);
    for (const end = this.frames + made[0].length; this.frames < end; this.frames++) {
      this.labels[this.frames] = block.labels?.[this.frames * this.hop + this.window - 1 - this.seen] ?? -1;
    }
    this.seen += blockLength(block);
  }

  /** Leaves out the first second, or fifth of a short recording, in which a notch settles. */
  finish(): Envelopes {
    const { frames, info } = this;
    const step = this.hop / info.rate;
    const first = this.conditioning.notch ? Math.floor(Math.min(1 / step, frames / 5)) : 0;
    const rms = this.rms.map((values) => values.subarray(first, frames));
    return {
      rms,
      start: first * step + this.window / 2 / info.rate,
      step,
      labels: this.labels.subarray(first, frames),
    };
  }
}

/** Each channel's RMS over some of the windows. */
export function rmsOver({ rms }: Envelopes, frames: readonly number[]): number[] {
  return rms.map((values) => {
    let squares = 0;
    for (const frame of frames) squares += values[frame] ** 2;
    return Math.sqrt(squares / frames.length);
  });
}
