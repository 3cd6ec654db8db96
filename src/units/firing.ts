import { mean, standardDeviation } from '../core/summary.ts';

/** A gap longer than this is a pause, not an interval of steady firing. */
export const PAUSE_SECONDS = 0.25;
/** Intervals averaged for the rates at recruitment and derecruitment. */
const EDGE_INTERVALS = 3;

export function intervalsOf(times: ArrayLike<number>): Float64Array {
  const intervals = new Float64Array(Math.max(0, times.length - 1));
  for (let i = 0; i < intervals.length; i++) intervals[i] = times[i + 1] - times[i];
  return intervals;
}

/** Pauses are left out. A figure is NaN where there are too few intervals. */
export interface Firing {
  /** The mean of the instantaneous rates, Hz. */
  rate: number;
  /** SD over mean of the intervals, per cent. */
  cov: number;
  recruitmentRate: number;
  derecruitmentRate: number;
}

export function firingOf(discharges: ArrayLike<number>, sampleRate: number): Firing {
  const intervals = intervalsOf(discharges).filter((interval) => interval <= PAUSE_SECONDS * sampleRate);
  const rates = intervals.map((interval) => sampleRate / interval);
  return {
    rate: mean(rates),
    cov: (100 * standardDeviation(intervals)) / mean(intervals),
    recruitmentRate: mean(rates.subarray(0, EDGE_INTERVALS)),
    derecruitmentRate: mean(rates.subarray(-EDGE_INTERVALS)),
  };
}

/** Samples beside a discharge that count as neither pulse nor noise. */
const PULSE_REACH = 3;

/** PNR in dB as openhdemg has it: the noise is the non-negative samples from the first discharge to the last. */
export function pulseToNoise(source: Float32Array, rows: ArrayLike<number>): number {
  let [pulses, noise, count] = [0, 0, 0];
  for (let i = 0; i < rows.length; i++) {
    const row = Math.round(rows[i]);
    pulses += source[row] ** 4;
    for (let t = row + PULSE_REACH + 1, end = Math.round(rows[i + 1]) - PULSE_REACH; t < end; t++) {
      const square = source[t] * source[t];
      if (source[t] < 0) continue;
      noise += square * square;
      count++;
    }
  }
  return 10 * Math.log10(pulses / rows.length / (noise / count));
}
