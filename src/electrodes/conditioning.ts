// What every amplitude shares: which channels count, their unit, and the filter before it.
import { MyoloomError } from '../core/errors.ts';
import { channelsOfKind, type RecordingInfo } from '../core/recording.ts';
import { conversionFactor } from '../core/units.ts';
import { Filter } from '../signal/filter.ts';
import { bandPass, notch } from '../signal/filter-design.ts';
import type { Band } from '../signal/spectrum.ts';

/** A band in Hz, and a notch. Neither applies to an envelope. */
export interface Conditioning {
  band?: Band;
  notch?: number;
}

export function emgCount(info: RecordingInfo): number {
  const count = channelsOfKind(info, 'emg').length;
  if (count === 0) throw new MyoloomError('input', `${info.source} has no EMG channel; name the EMG with --emg`);
  return count;
}

export function emgUnit(info: RecordingInfo): string {
  return info.channels.find(({ kind }) => kind === 'emg')?.unit ?? '';
}

/** The factor to the first recording's unit; refuses units that cannot be compared. */
export function factorTo(first: RecordingInfo, other: RecordingInfo): number {
  const [to, from] = [emgUnit(first), emgUnit(other)];
  const factor = conversionFactor(from, to);
  if (factor !== undefined && (to === '') === (from === '')) return factor;
  const units = `${first.source} is in ${to || 'no stated unit'}, and ${other.source} in ${from || 'no stated unit'}`;
  throw new MyoloomError('mismatch', `${units}; --unit gives the unit where a file has none`);
}

/** 10 to 500 Hz unless given, as far as the rate allows. */
export function conditioningOf(
  { rate, envelope }: RecordingInfo,
  band: Band | undefined,
  mains: number | undefined,
): Conditioning {
  if (envelope) return {};
  return {
    band: band ?? [Math.min(10, rate / 10), Math.min(500, 0.48 * rate)],
    notch: mains && mains < 0.48 * rate ? mains : undefined,
  };
}

/** With `rms`, it gives the RMS of windows of the filtered signal. */
export function conditioningFilter(
  { rate, envelope }: RecordingInfo,
  { band, notch: hz }: Conditioning,
  channels: number,
  rms?: { window: number; hop: number },
): Filter {
  const sections = [...(band ? bandPass(2, band[0], band[1], rate) : []), ...(hz ? notch(hz, 30, rate) : [])];
  return new Filter(channels, { sections, fromFirstSample: !envelope, rms });
}
