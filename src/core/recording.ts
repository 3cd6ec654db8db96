import type { Layout } from './layout.ts';

/** Float64 where the source holds more digits than float32 keeps. A missing sample is NaN. */
export type Samples = Float32Array | Float64Array;

export type ChannelKind = 'emg' | 'angle' | 'force' | 'sync' | 'other';

export interface Channel {
  name: string;
  /** The unit of the stored numbers, such as `uV`, `mV`, `V` or `deg`; empty when the source gives none. */
  unit: string;
  kind: ChannelKind;
  /** Hz, where the source stored it more slowly than the recording's rate. Each value is held until the next. */
  storedRate?: number;
}

export interface RecordingEvent {
  /** Seconds from the first sample. */
  time: number;
  duration?: number;
  label: string;
}

/** All that is known of a recording without its samples. */
export interface RecordingInfo {
  /** The file's name, or what stands for it in messages. */
  source: string;
  format: string;
  /** Hz */
  rate: number;
  samples: number;
  channels: Channel[];
  /** The time of the first sample in seconds, where the source has a clock of its own. */
  start?: number;
  /** The first sample after each gap or backward step of that clock, in order, with its time. */
  jumps?: { sample: number; time: number }[];
  /** Where the EMG channels lie, in their order. */
  layout?: Layout;
  /** The EMG is rectified and smoothed already. */
  envelope?: boolean;
  simulated?: boolean;
  /** The gestures that `labels` points into. */
  labelNames?: string[];
  events: RecordingEvent[];
  /** Anything doubtful, as sentences for the user. */
  warnings: string[];
}

/** Consecutive samples of every channel. */
export interface Block {
  /** One array a channel. */
  data: Samples[];
  /** For each sample an index into `labelNames`, or -1 where it has no label. */
  labels?: Int32Array;
  /** For each sample its repetition, or 0 where it belongs to none. */
  repetitions?: Int32Array;
}

/** A recording held in memory. */
export interface Recording extends RecordingInfo, Block {}

/** A recording that is read as it is used. Each call of `blocks` starts again, and a block is the caller's to keep. */
export interface RecordingStream extends RecordingInfo {
  /** `last` says that all of it is wanted in memory and no pass follows, so a reader may hand over its own arrays. */
  blocks(last?: boolean): Iterable<Block>;
}

export type RecordingSource = Recording | RecordingStream;

const BLOCK_VALUES = 1 << 20;

export function blockLength(block: Block): number {
  return block.data[0]?.length ?? block.labels?.length ?? 0;
}

/** A view of samples `from` up to but not including `to`. */
export function sliceBlock(block: Block, from: number, to: number): Block {
  return {
    data: block.data.map((channel) => channel.subarray(from, to)),
    labels: block.labels?.subarray(from, to),
    repetitions: block.repetitions?.subarray(from, to),
  };
}

export function* blocksOf(source: RecordingSource): Iterable<Block> {
  if ('blocks' in source) {
    yield* source.blocks();
    return;
  }
  const step = Math.max(256, Math.floor(BLOCK_VALUES / Math.max(1, source.data.length)));
  for (let from = 0; from < source.samples; from += step) yield sliceBlock(source, from, from + step);
}

export function infoOf(source: RecordingSource): RecordingInfo {
  const { data, labels, repetitions, blocks, ...info } = source as Recording & RecordingStream;
  return info;
}

/** Reads a stream into memory. `last` says that the stream is not used again, which can save a copy. */
export function collect(source: RecordingSource, last = false): Recording {
  if (!('blocks' in source)) return source;
  let whole: Block | undefined;
  let filled = 0;
  for (const block of source.blocks(last)) {
    if (last && blockLength(block) === source.samples) return { ...infoOf(source), ...block };
    whole ??= {
      data: block.data.map(
        (channel) => new (channel instanceof Float64Array ? Float64Array : Float32Array)(source.samples),
      ),
      labels: block.labels && new Int32Array(source.samples),
      repetitions: block.repetitions && new Int32Array(source.samples),
    };
    for (const [index, channel] of block.data.entries()) whole.data[index].set(channel, filled);
    if (block.labels) whole.labels?.set(block.labels, filled);
    if (block.repetitions) whole.repetitions?.set(block.repetitions, filled);
    filled += blockLength(block);
  }
  whole ??= { data: source.channels.map(() => new Float32Array()) };
  return { ...infoOf(source), ...sliceBlock(whole, 0, filled), samples: filled };
}

/** Reads one channel into memory. */
export function channelValues(source: RecordingSource, channel: number): Float32Array {
  const values = new Float32Array(source.samples);
  let filled = 0;
  for (const { data } of blocksOf(source)) {
    values.set(data[channel], filled);
    filled += data[channel].length;
  }
  return values.subarray(0, filled);
}

/** The positions in `channels` of one kind. */
export function channelsOfKind(info: Pick<RecordingInfo, 'channels'>, kind: ChannelKind): number[] {
  return info.channels.flatMap((channel, index) => (channel.kind === kind ? [index] : []));
}

export type Clock = Pick<RecordingInfo, 'rate' | 'start' | 'jumps'>;

/** The time in seconds of a sample, on the source's own clock with its gaps. */
export function sampleTime(info: Clock, sample: number): number {
  const { rate, start = 0, jumps = [] } = info;
  let [passed, ahead] = [0, jumps.length];
  while (passed < ahead) {
    const middle = (passed + ahead) >> 1;
    if (jumps[middle].sample <= sample) passed = middle + 1;
    else ahead = middle;
  }
  return passed === 0 ? start + sample / rate : jumps[passed - 1].time + (sample - jumps[passed - 1].sample) / rate;
}

/** For an axis or an alignment, where time must rise: a clock that steps back anywhere loses its jumps. */
export function risingClock({ rate, start, jumps }: Clock): Clock {
  const stepsBack = jumps?.some(({ sample, time }) => time <= sampleTime({ rate, start, jumps }, sample - 1));
  return { rate, start, jumps: stepsBack ? undefined : jumps };
}
