// The data connection of LSL protocol 1.10: a header of text each way, two test samples, then the signal.
import { concatBytes, viewOf } from '../../core/bytes.ts';
import { MyoloomError } from '../../core/errors.ts';
import type { Samples } from '../../core/recording.ts';
import { range } from '../../core/summary.ts';
import { VALUE_BYTES, type ValueFormat } from './description.ts';

type NumberFormat = Exclude<ValueFormat, 'string'>;

export interface FeedFormat {
  format: ValueFormat;
  channels: number;
  /** Hz, or 0 for a stream with no regular rate. */
  rate: number;
}

export interface StampedSamples {
  data: Samples[];
  /** Seconds on the sender's clock. NaN until a sample has carried its time, as when joining within a chunk. */
  stamps: Float64Array;
}

export interface StampedTexts {
  stamp: number;
  /** One for each channel. */
  texts: string[];
}

/** Whole samples in `bytes`: where the values of each start, and its time. */
interface Run {
  bytes: Uint8Array;
  starts: number[];
  stamps: number[];
}

export const MAX_HEADER_BYTES = 16384;
const MAX_TEXT_BYTES = 1 << 20;
const DEDUCED = 1;
const STAMPED = 2;
const TEST_STAMP = 123456.789;
const TEST_PATTERNS = [4, 2];
const TEST_OFFSETS = { float32: 0, double64: 16777217, int8: 1, int16: 257, int32: 65537, int64: 2147483649 };

const READERS: Record<NumberFormat, (view: DataView, at: number, little: boolean) => number> = {
  float32: (view, at, little) => view.getFloat32(at, little),
  double64: (view, at, little) => view.getFloat64(at, little),
  int8: (view, at) => view.getInt8(at),
  int16: (view, at, little) => view.getInt16(at, little),
  int32: (view, at, little) => view.getInt32(at, little),
  int64: (view, at, little) => Number(view.getBigInt64(at, little)),
};

function testValue(format: ValueFormat, channel: number, pattern: number): number {
  if (format === 'string') return (channel % 2 ? -1 : 1) * (channel + 10);
  const wrap = format.startsWith('int') ? 2 ** (8 * VALUE_BYTES[format] - 1) - 1 : Infinity;
  return (channel % 2 ? -1 : 1) * ((channel + pattern + TEST_OFFSETS[format]) % wrap);
}

function headerText(first: string, fields: Record<string, string | number>): string {
  return [first, ...Object.entries(fields).map(([name, value]) => `${name}: ${value}`), '', ''].join('\r\n');
}

/** The `Name: value` lines after the first, in lower case and without comments, as liblsl reads them. */
export function headerFields(text: string): Map<string, string> {
  const lines = text.toLowerCase().split('\r\n').slice(1);
  return new Map(
    lines.map((line) => {
      const [name, value = ''] = line.split(';')[0].split(':');
      return [name.trim(), value.trim()];
    }),
  );
}

export function feedRequest(uid: string, { format, rate }: FeedFormat): string {
  return headerText(`LSL:streamfeed/110 ${uid}`, {
    'Native-Byte-Order': 1234,
    'Endian-Performance': 0,
    'Has-IEEE754-Floats': 1,
    'Supports-Subnormals': format === 'float32' || format === 'double64' ? 1 : 0,
    'Value-Size': VALUE_BYTES[format],
    'Data-Protocol-Version': 110,
    // Six minutes, as liblsl asks for.
    'Max-Buffer-Length': Math.ceil(360 * (rate || 100)),
    'Max-Chunk-Length': 0,
  });
}

/** Little-endian float32 samples. Only the first carries its time; a receiver counts on from it. */
export function encodeSamples(data: readonly ArrayLike<number>[], stamp: number): Uint8Array {
  const count = data[0].length;
  const stride = 1 + 4 * data.length;
  const bytes = new Uint8Array(8 + count * stride);
  const view = viewOf(bytes);
  bytes[0] = STAMPED;
  view.setFloat64(1, stamp, true);
  for (let i = 1; i < count; i++) bytes[8 + i * stride] = DEDUCED;
  for (const [channel, samples] of data.entries()) {
    for (let i = 0, at = 9 + 4 * channel; i < count; i++, at += stride) view.setFloat32(at, samples[i], true);
  }
  return bytes;
}

/** What an outlet of float32 samples sends before its signal. */
export function feedResponse(uid: string, channels: number): Uint8Array {
  const fields = { UID: uid, 'Byte-Order': 1234, 'Suppress-Subnormals': 0, 'Data-Protocol-Version': 110 };
  const tests = TEST_PATTERNS.map((pattern) =>
    range(channels).map((channel) => [testValue('float32', channel, pattern)]),
  );
  return concatBytes([
    new TextEncoder().encode(headerText('LSL/110 200 OK', fields)),
    ...tests.map((data) => encodeSamples(data, TEST_STAMP)),
  ]);
}

/** The inlet's side: checks the response and the test samples, and gives out the samples that follow. */
export class FeedParser {
  private rest: Uint8Array = new Uint8Array();
  private little?: boolean;
  private readonly untested = [...TEST_PATTERNS];
  private stamp = Number.NaN;

  constructor(
    private readonly source: string,
    private readonly feed: FeedFormat,
  ) {}

  /** For a stream of numbers. */
  append(bytes: Uint8Array): StampedSamples | undefined {
    const run = this.take(bytes);
    return run && { data: this.numbersOf(run), stamps: Float64Array.from(run.stamps) };
  }

  /** For a stream of any format, with its numbers written out. */
  appendTexts(bytes: Uint8Array): StampedTexts[] {
    const run = this.take(bytes);
    return run ? this.textsOf(run).map((texts, i) => ({ stamp: run.stamps[i], texts })) : [];
  }

  private take(bytes: Uint8Array): Run | undefined {
    this.rest = concatBytes([this.rest, bytes]);
    this.little ??= this.readHeader();
    if (this.little === undefined) return undefined;
    while (this.untested.length > 0) {
      const run = this.cut(1);
      if (!run) return undefined;
      const [pattern] = this.untested.splice(0, 1);
      const [texts] = this.textsOf(run);
      const right = texts.every((text, channel) => Number(text) === testValue(this.feed.format, channel, pattern));
      if (!right || run.stamps[0] !== TEST_STAMP) throw this.refusal('its test samples are wrong');
      this.stamp = Number.NaN;
    }
    return this.cut(Infinity);
  }

  private refusal(cause: string): MyoloomError {
    return new MyoloomError('io', `${this.source}: ${cause}`);
  }

  /** Whether the values are little-endian, once the whole header is there. */
  private readHeader(): boolean | undefined {
    const text = new TextDecoder('latin1').decode(this.rest.subarray(0, MAX_HEADER_BYTES));
    // A refusal has no line ending to wait for.
    const status = /^LSL\/\d+ (\d{3})/.exec(text)?.[1];
    if (status && status !== '200') throw this.refusal(`the outlet refused with status ${status}`);
    const end = text.indexOf('\r\n\r\n');
    if (end < 0 && text.length < MAX_HEADER_BYTES) return undefined;
    if (end < 0 || !status) throw this.refusal('it does not answer as an LSL outlet does');
    const fields = headerFields(text.slice(0, end));
    if (fields.get('data-protocol-version') !== '110') throw this.refusal('it does not speak LSL protocol 1.10');
    this.rest = this.rest.subarray(end + 4);
    return fields.get('byte-order') !== '4321';
  }

  /** Takes up to `most` whole samples off the front of what has come. */
  private cut(most: number): Run | undefined {
    const { format, channels, rate } = this.feed;
    const run: Run = { bytes: this.rest, starts: [], stamps: [] };
    const { bytes, starts, stamps } = run;
    const view = viewOf(bytes);
    let at = 0;
    while (at < bytes.length && starts.length < most) {
      if (bytes[at] !== DEDUCED && bytes[at] !== STAMPED) throw this.refusal('the stream is out of step');
      const start = at + (bytes[at] === STAMPED ? 9 : 1);
      const end = format === 'string' ? this.textSpans(bytes, start).end : start + VALUE_BYTES[format] * channels;
      if (end > bytes.length) break;
      this.stamp = bytes[at] === STAMPED ? view.getFloat64(at + 1, this.little) : this.stamp + (rate ? 1 / rate : 0);
      starts.push(start);
      stamps.push(this.stamp);
      at = end;
    }
    this.rest = bytes.subarray(at);
    return starts.length > 0 ? run : undefined;
  }

  /** Each text follows its length, and that follows its own size in bytes. `end` is past `bytes` if some are missing. */
  private textSpans(bytes: Uint8Array, start: number): { spans: Uint8Array[]; end: number } {
    const spans: Uint8Array[] = [];
    let end = start;
    while (spans.length < this.feed.channels) {
      if (end >= bytes.length) return { spans, end: Infinity };
      if (![1, 2, 4, 8].includes(bytes[end])) throw this.refusal('the stream is out of step');
      const from = end + 1 + bytes[end];
      if (from > bytes.length) return { spans, end: Infinity };
      const digits = [...bytes.subarray(end + 1, from)];
      end = from + (this.little ? digits.reverse() : digits).reduce((length, digit) => 256 * length + digit);
      if (end - start > MAX_TEXT_BYTES) throw this.refusal('a sample holds more than 1 MB of text');
      spans.push(bytes.subarray(from, end));
    }
    return { spans, end };
  }

  private textsOf(run: Run): string[][] {
    if (this.feed.format === 'string') {
      const decoder = new TextDecoder();
      return run.starts.map((start) => this.textSpans(run.bytes, start).spans.map((span) => decoder.decode(span)));
    }
    const data = this.numbersOf(run);
    return run.starts.map((_, i) => data.map((samples) => `${samples[i]}`));
  }

  private numbersOf({ bytes, starts }: Run): Samples[] {
    const { format, channels } = this.feed;
    if (format === 'string') throw new Error(`${this.source} holds no numbers`);
    const [view, width, read, count] = [viewOf(bytes), VALUE_BYTES[format], READERS[format], starts.length];
    const little = this.little === true;
    const all = new (format === 'float32' || width <= 2 ? Float32Array : Float64Array)(channels * count);
    return range(channels).map((channel) => {
      const samples = all.subarray(channel * count, (channel + 1) * count);
      for (let i = 0; i < count; i++) samples[i] = read(view, starts[i] + channel * width, little);
      return samples;
    });
  }
}
