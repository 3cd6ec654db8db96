// Recordings that have a model's shape and yet cannot be what it takes them for.
import type { RecordingSource } from '../core/recording.ts';
import { median } from '../core/summary.ts';
import { type FrontEnd, LOWEST_RAW_RATE, looksLikeEnvelope } from './front-end.ts';

/** A filtered envelope may dip below zero now and then; raw EMG does so half of the time. */
const NEGATIVE_SHARE = 0.25;
/** Rest and full effort differ by less than this, and two units by more. */
const LEVEL_RATIO = 100;

/** Says where raw EMG is taken for an envelope, or an envelope for raw EMG. `emg` is the front end's output. */
export function kindWarning(source: RecordingSource, { envelope }: FrontEnd, emg: Float32Array): string | false {
  if (envelope !== 'rms') {
    const share = emg.reduce((count, value) => count + Number(value < 0), 0) / emg.length;
    const negative = `${Math.round(100 * share)} % of its values are negative, as in raw EMG`;
    return share > NEGATIVE_SHARE && `the EMG is taken to be an envelope, but ${negative}`;
  }
  if (looksLikeEnvelope(source)) return 'the EMG is taken to be raw, but it is never negative, like an envelope';
  const slow = `${source.rate} Hz is too slow for raw EMG, which it is taken to be`;
  return source.rate < LOWEST_RAW_RATE && `${slow}; if it is an envelope, train with --envelope`;
}

/** The mean envelope of the median channel that is not silent. */
export function levelOf(emg: Float32Array, channels: number): number {
  const sums = new Float64Array(channels);
  for (let at = 0; at < emg.length; at++) sums[at % channels] += Math.abs(emg[at]);
  return (median(sums.filter((total) => total > 0)) * channels) / emg.length || 0;
}

/** A table need not state its unit, so only its size shows that it is in mV where training was in µV. */
export function levelWarnings({ source, level }: { source: string; level: number }, trained = 0): string[] {
  const ratio = Math.max(level / trained, trained / level);
  if (!(ratio > LEVEL_RATIO && Number.isFinite(ratio))) return [];
  const size = `${Number(ratio.toPrecision(2))} times ${level > trained ? 'larger' : 'smaller'}`;
  return [`${source}: the EMG is about ${size} than in training; is it in another unit? --unit says which`];
}
