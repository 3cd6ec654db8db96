// The data connection of LSL protocol 1.10: a header of text each way, two test samples, then the signal.
import { concatBytes, viewOf } from '../../core/bytes.ts';
import { MyoloomError } from '../../core/errors.ts';
import type { Samples } from '../../core/recording.ts';
import { range } from '../../core/summary.ts';
import { type NumberFormat, VALUE_BYTES } from './description.ts';

export interface FeedFormat {
  format: NumberFormat;
  channels: number;
  /** Hz, or 0 for a stream with no regular rate. */
  rate: number;
}

export interface StampedSamples {
  data: Samples[];
  /** Seconds on the sender's clock. */
  stamps: Float64Array;
}

export const MAX_HEADER_BYTES = 16384;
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

function testValue(format: NumberFormat, channel: number, pattern: number): number {
  const wrap = format.startsWith('int') ? 2 ** (8 * VALUE_BYTES[format] - 1) - 1 : Infinity;
  return (channel % 2 ? -1 : 1) * ((channel + pattern + TEST_OFFSETS[format]) % wrap);
}

export function headerText(first: string, fields: Record<string, string | number>): string {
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
    'Supports-Subnormals': format.startsWith('int') ? 0 : 1,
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
  private stamp = 0;

  constructor(
    private readonly source: string,
    private readonly feed: FeedFormat,
  ) {}

  append(bytes: Uint8Array): StampedSamples | undefined {
    this.rest = concatBytes([this.rest, bytes]);
    this.little ??= this.readHeader();
    if (this.little === undefined) return undefined;
    while (this.untested.length > 0) {
      const sample = this.readSamples(1, this.little);
      if (!sample) return undefined;
      const [pattern] = this.untested.splice(0, 1);
      const right = sample.data.every(([value], channel) => value === testValue(this.feed.format, channel, pattern));
      if (!right || sample.stamps[0] !== TEST_STAMP) throw this.refusal('its test samples are wrong');
      this.stamp = 0;
    }
    return this.readSamples(Infinity, this.little);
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

  private readSamples(most: number, little: boolean): StampedSamples | undefined {
    const { format, channels, rate } = this.feed;
    const { rest } = this;
    const [view, width, read] = [viewOf(rest), VALUE_BYTES[format], READERS[format]];
    const starts: number[] = [];
    const stamps: number[] = [];
    let at = 0;
    while (at < rest.length && starts.length < most) {
      if (rest[at] !== DEDUCED && rest[at] !== STAMPED) throw this.refusal('the stream is out of step');
      const start = at + (rest[at] === STAMPED ? 9 : 1);
      if (start + width * channels > rest.length) break;
      this.stamp = rest[at] === STAMPED ? view.getFloat64(at + 1, little) : this.stamp + (rate ? 1 / rate : 0);
      starts.push(start);
      stamps.push(this.stamp);
      at = start + width * channels;
    }
    this.rest = rest.subarray(at);
    const count = starts.length;
    if (count === 0) return undefined;
    const all = new (format === 'float32' || width < 4 ? Float32Array : Float64Array)(channels * count);
    const data = range(channels).map((channel) => {
      const samples = all.subarray(channel * count, (channel + 1) * count);
      for (let i = 0; i < count; i++) samples[i] = read(view, starts[i] + channel * width, little);
      return samples;
    });
    return { data, stamps: Float64Array.from(stamps) };
  }
}
