// Streams of fixed-size frames of whole numbers, one frame a sample, with a counter and no other framing.
import { concatBytes, viewOf } from '../../core/bytes.ts';
import { MyoloomError } from '../../core/errors.ts';
import type { Channel, Samples } from '../../core/recording.ts';
import { range } from '../../core/summary.ts';
import type { Packet } from '../device.ts';

export type WordType = 'i16le' | 'i16be' | 'i24le' | 'i24be';

export interface Word {
  /** Bytes from the start of the frame. */
  offset: number;
  type: WordType;
}

export interface Field extends Word {
  channel: Channel;
  /** The channel's units in one count. */
  scale: number;
  /** Makes the channel 1 where any of these bits is set, and 0 elsewhere. */
  flag?: number;
}

export interface FrameFormat {
  bytes: number;
  fields: Field[];
  /** It rises by `step` a frame, modulo `wrap`, a power of two. */
  counter: Word & { step: number; wrap: number };
}

const wordBytes = (type: WordType): number => (type.startsWith('i16') ? 2 : 3);

/** A run of neighbouring words that become the channels `name1`, `name2`, ... */
export function numberedFields(
  { name, ...rest }: Channel,
  count: number,
  { offset, type }: Word,
  scale: number,
): Field[] {
  return range(count).map((index) => ({
    channel: { name: `${name}${index + 1}`, ...rest },
    offset: offset + index * wordBytes(type),
    type,
    scale,
  }));
}

function readWord(view: DataView, at: number, type: WordType): number {
  if (type === 'i16le') return view.getInt16(at, true);
  if (type === 'i16be') return view.getInt16(at);
  if (type === 'i24be') return (view.getInt16(at) << 8) | view.getUint8(at + 2);
  return (view.getInt16(at + 1, true) << 8) | view.getUint8(at);
}

function writeWord(view: DataView, at: number, type: WordType, value: number): void {
  if (type === 'i16le' || type === 'i16be') view.setInt16(at, value, type === 'i16le');
  else {
    const little = type === 'i24le';
    view.setInt16(little ? at + 1 : at, value >> 8, little);
    view.setUint8(little ? at : at + 2, value);
  }
}

function counterOf(view: DataView, { bytes, counter }: FrameFormat, frame: number): number {
  return readWord(view, frame * bytes + counter.offset, counter.type) & (counter.wrap - 1);
}

function follows({ counter: { step, wrap } }: FrameFormat, before: number, after: number): boolean {
  return Math.round(((after - before) & (wrap - 1)) / step) === 1;
}

function decodeFrames(view: DataView, { bytes, fields }: FrameFormat, first: number, count: number): Float32Array[] {
  const all = new Float32Array(fields.length * count);
  return fields.map(({ offset, type, scale, flag }, index) => {
    const end = (index + 1) * count;
    for (let to = index * count, at = first * bytes + offset; to < end; to++, at += bytes) {
      const word = readWord(view, at, type);
      all[to] = flag === undefined ? word * scale : Number((word & flag) !== 0);
    }
    return all.subarray(index * count, end);
  });
}

/** `emg` fills the first fields, in their unit, and saturates as an amplifier does. The other fields hold 0. */
export function encodeFrames(format: FrameFormat, emg: readonly Samples[], firstSample: number): Uint8Array {
  const { bytes, fields, counter } = format;
  const count = emg[0].length;
  const frames = new Uint8Array(count * bytes);
  const view = viewOf(frames);
  for (const [index, { offset, type, scale, channel }] of fields.entries()) {
    const samples = emg[index];
    if (!samples || channel.kind !== 'emg') break;
    const most = 2 ** (8 * wordBytes(type) - 1) - 1;
    for (let i = 0, at = offset; i < count; i++, at += bytes) {
      const word = Math.floor(samples[i] / scale + 0.5);
      writeWord(view, at, type, word > most ? most : word < -most - 1 ? -most - 1 : word | 0);
    }
  }
  for (let i = 0; i < count; i++) {
    writeWord(view, i * bytes + counter.offset, counter.type, ((firstSample + i) * counter.step) % counter.wrap);
  }
  return frames;
}

/** Frames in a row whose counters do not follow, after which the stream counts as out of step. */
const MAX_STRAYS = 16;
const PROBE_FRAMES = 32;

/**
 * Turns bytes into packets, a new one wherever the counter jumps. A frame after a jump is given out only once the next
 * frame follows it, so bytes that are out of step never pass for signal.
 */
export class FrameParser {
  private rest: Uint8Array = new Uint8Array();
  private last?: number;
  private strays = 0;

  constructor(
    private readonly source: string,
    readonly format: FrameFormat,
    private readonly checkCounter = true,
  ) {}

  /** Throws for a stream that is out of step, but only after it has given out the good frames before that. */
  append(bytes: Uint8Array): Packet[] {
    const { format } = this;
    const all = this.rest.length > 0 ? concatBytes([this.rest, bytes]) : bytes;
    const view = viewOf(all);
    const frames = Math.floor(all.length / format.bytes);
    const packets: Packet[] = [];
    let at = 0;
    if (!this.checkCounter && frames > 0) {
      packets.push({ data: decodeFrames(view, format, 0, frames) });
      at = frames;
    }
    while (at < frames && this.strays < MAX_STRAYS) {
      const first = counterOf(view, format, at);
      let [end, last] = [at + 1, first];
      while (end < frames && follows(format, last, counterOf(view, format, end))) last = counterOf(view, format, end++);
      if (end - at > 1 || (this.last !== undefined && follows(format, this.last, first))) {
        packets.push({ data: decodeFrames(view, format, at, end - at), counter: first / format.counter.step });
        [this.last, this.strays] = [last, 0];
      } else if (end === frames) break;
      else this.strays++;
      at = end;
    }
    this.rest = new Uint8Array(all.subarray(at * format.bytes));
    if (this.strays < MAX_STRAYS || packets.length > 0) return packets;
    throw new MyoloomError('io', `${this.source}: the stream is out of step: its sample counter does not count`);
  }
}

/** The bytes that `detectFormat` needs. */
export function probeBytes(formats: readonly FrameFormat[]): number {
  return PROBE_FRAMES * Math.max(...formats.map(({ bytes }) => bytes));
}

/** The format under which the counter counts best, or undefined if it counts under none. */
export function detectFormat(formats: readonly FrameFormat[], bytes: Uint8Array): FrameFormat | undefined {
  const view = viewOf(bytes);
  const scores = formats.map(
    (format) =>
      range(PROBE_FRAMES - 1).filter((frame) =>
        follows(format, counterOf(view, format, frame), counterOf(view, format, frame + 1)),
      ).length,
  );
  const best = Math.max(...scores);
  return best >= 0.75 * PROBE_FRAMES ? formats[scores.indexOf(best)] : undefined;
}
