import { MyoloomError } from '../core/errors.ts';
import type { RecordingSource } from '../core/recording.ts';
import { mean, range } from '../core/summary.ts';
import { emgBlocks } from '../signal/emg-blocks.ts';
import { Filter } from '../signal/filter.ts';
import { binsOf, spectrogram } from '../signal/spectrum.ts';
import { joinChunks } from '../signal/stage.ts';
import { type Conditioning, conditioningFilter, factorTo } from './conditioning.ts';
import { WINDOW_SECONDS } from './envelopes.ts';

export interface Trace {
  samples: Float32Array;
  rms: Float32Array;
  /** dB of the power density; a row a time, and a column a frequency. */
  levels: Float64Array[];
}

/** How one channel differs between two recordings of the same task (Rolandino et al., 2024). */
export interface TraceErrors {
  /** From 1. */
  channel: number;
  seconds: number;
  /** The RMS difference of the RMS traces, in the first recording's unit, and that of the spectrograms in dB. */
  rmsError: number;
  spectrogramError: number;
  /** The first column's frequency and the step to the next, in Hz. */
  frequencies: [first: number, step: number];
  traces: Trace[];
}

const LONGEST_SECONDS = 600;

function filteredChannel(
  source: RecordingSource,
  channel: number,
  conditioning: Conditioning,
  length: number,
): Float32Array {
  const filter = conditioningFilter(source, conditioning, 1);
  const chunks: Float32Array[][] = [];
  let left = length;
  for (const { data } of emgBlocks(source)) {
    chunks.push(filter.process([data[channel].subarray(0, left)]));
    left -= data[channel].length;
    if (left <= 0) break;
  }
  return joinChunks(chunks, 1)[0];
}

/** Both recordings start together, the longer is cut to the shorter, and the filters settle first. `channel` counts from 0. */
export function traceErrors(
  sources: readonly [RecordingSource, RecordingSource],
  channel: number,
  conditioning: Conditioning,
): TraceErrors {
  const [{ rate }, other] = sources;
  if (Math.abs(other.rate / rate - 1) > 1e-4) {
    throw new MyoloomError(
      'mismatch',
      `the RMS and spectrogram errors need one rate; got ${rate} and ${other.rate} Hz`,
    );
  }
  const shared = Math.min(sources[0].samples, other.samples, Math.round(LONGEST_SECONDS * rate));
  const settling = Math.floor(Math.min(rate, shared / 5));
  const length = shared - settling;
  const window = Math.min(length, Math.max(8, Math.round(WINDOW_SECONDS * rate)));
  const segment = Math.min(length, Math.max(16, Math.round(rate / 8)));
  const step = rate / segment;
  const [from, to] = binsOf({ step, power: new Float64Array((segment >> 1) + 1) }, conditioning.band ?? [0, rate]);
  const traces = sources.map((source): Trace => {
    const factor = factorTo(sources[0], source);
    const samples = filteredChannel(source, channel, conditioning, shared)
      .subarray(settling)
      .map((value) => value * factor);
    const [rms] = new Filter(1, { rms: { window, hop: window >> 3 } }).process([samples]);
    const { power } = spectrogram(samples, rate, { segment });
    // A stretch of silence would have no level in dB.
    const floor = 1e-10 * mean(power.map(mean));
    if (!(floor > 0))
      throw new MyoloomError('numeric', `${source.source}: channel ${channel + 1} is flat, so it has no spectrogram`);
    return {
      samples,
      rms,
      levels: power.map((row) => row.slice(from, to).map((value) => 10 * Math.log10(Math.max(value, floor)))),
    };
  });
  const [a, b] = traces;
  const squared = (x: ArrayLike<number>, y: ArrayLike<number>): number =>
    mean(range(x.length).map((i) => (x[i] - y[i]) ** 2));
  return {
    channel: channel + 1,
    seconds: length / rate,
    rmsError: Math.sqrt(squared(a.rms, b.rms)),
    spectrogramError: Math.sqrt(mean(a.levels.map((row, i) => squared(row, b.levels[i])))),
    frequencies: [from * step, step],
    traces,
  };
}
