// From the peaks of a source to its discharges, and the measures of how well they stand out.
import { clamp, mean, median, quantiles, range, standardDeviation, variance } from '../core/summary.ts';
import { intervalsOf, PAUSE_SECONDS } from './firing.ts';

/** The least prior odds of an interval that is too long, or too short, for steady firing. */
const [LONG_INTERVAL, SHORT_INTERVAL] = [0.05, 0.01];
/** Between a typical discharge and a typical noise peak. Crosstalk has heavier tails than a normal model allows for. */
const MOST_LOG_ODDS = 20;
/** The median peak of noise is about twice the RMS around it. */
const CROWDED = { separation: 3.5, sampled: 100 };

export function valuesAt(values: Float32Array, rows: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[Math.round(rows[i])];
  return picked;
}

/** The least height of the upper class in the exact two-means split of the squared heights. */
export function splitHeight(heights: Float64Array, leastCount: number): number {
  const sorted = heights.slice().sort();
  const count = sorted.length;
  // A few artefacts must not make a class of their own.
  const ceiling = sorted[Math.max(0, count - leastCount)];
  let total = 0;
  for (let i = 0; i < count; i++) total += Math.min(sorted[i], ceiling) ** 2;
  let [below, best, split] = [0, -1, ceiling];
  for (let i = 1; i <= count - leastCount; i++) {
    below += sorted[i - 1] ** 2;
    const spread = i * (count - i) * ((total - below) / (count - i) - below / i) ** 2;
    if (spread > best) [best, split] = [spread, sorted[i]];
  }
  return split;
}

/** SIL of Negro et al. (2016), from the heights of the pulse train at the discharges and at its other peaks. */
export function silhouette(pulses: ArrayLike<number>, noise: ArrayLike<number>): number {
  if (pulses.length === 0) return 0;
  const within = variance(pulses, 0);
  const between = within + (mean(pulses) - (noise.length > 0 ? mean(noise) : 0)) ** 2;
  return between > 0 ? (between - within) / between : 0;
}

/** The top of the parabola through a peak and its neighbours. */
export function peakTime(values: ArrayLike<number>, row: number): number {
  const curvature = values[row - 1] - 2 * values[row] + values[row + 1];
  return curvature < 0 ? row + clamp((values[row - 1] - values[row + 1]) / (2 * curvature), -0.49, 0.49) : row;
}

/**
 * The most likely train among the peaks, by dynamic programming. Each has log odds from its height; an interval gains
 * if it is near the usual one and loses a bounded amount if not, so a clear peak counts wherever it falls.
 */
function likeliestTrain(rows: number[], odds: number[], usual: number, spread: number): number[] {
  const [scores, before] = [new Float64Array(rows.length), new Int32Array(rows.length)];
  let [old, bestOld, end] = [0, -1, -1];
  for (let i = 0; i < rows.length; i++) {
    for (; rows[i] - rows[old] > 2.5 * usual; old++) if (bestOld < 0 || scores[old] > scores[bestOld]) bestOld = old;
    const resumes = bestOld >= 0 && scores[bestOld] > 0;
    let best = Math.log(LONG_INTERVAL) + (resumes ? scores[bestOld] : 0);
    before[i] = resumes ? bestOld : -1;
    for (let j = old; j < i; j++) {
      const ratio = (rows[i] - rows[j]) / usual;
      const density = Math.exp(-0.5 * (Math.log(ratio) / spread) ** 2) / (2.5 * spread * ratio);
      const score = scores[j] + Math.log(density + (ratio > 1 ? LONG_INTERVAL : SHORT_INTERVAL));
      if (score > best) [best, before[i]] = [score, j];
    }
    scores[i] = best + odds[i];
    if (end < 0 || scores[i] > scores[end]) end = i;
  }
  const train: number[] = [];
  for (let i = end; i >= 0; i = before[i]) train.push(rows[i]);
  return train.reverse();
}

export interface Detection {
  /** Rows, with fractions. */
  times: Float64Array;
  sil: number;
  /** The mean height of the discharges over the source's RMS away from them. */
  separation: number;
  /** The agreement of the train with the one that heights alone give. */
  clarity: number;
}

export const NOTHING: Detection = { times: new Float64Array(), sil: 0, separation: 0, clarity: 0 };
export const LEAST_DISCHARGES = 10;

/** The SIL of given discharges; peaks within `spacing` of one are not noise. */
export function silhouetteAt(
  values: Float32Array,
  peaks: Int32Array,
  rows: ArrayLike<number>,
  spacing: number,
): number {
  const noise: number[] = [];
  let next = 0;
  for (const peak of peaks) {
    while (next < rows.length && rows[next] < peak - spacing) next++;
    if (!(rows[next] <= peak + spacing)) noise.push(values[peak] ** 2);
  }
  return silhouette(
    valuesAt(values, rows).map((height) => height * Math.abs(height)),
    noise,
  );
}

/**
 * A discharge hides the noise peaks beside it, and a fast unit leaves so few that two-means would split its own peaks.
 * Where most peaks stand out, this is half their height.
 */
function crowdedSplit(values: Float32Array, peaks: Int32Array, spacing: number): number | undefined {
  const some = range(CROWDED.sampled).map((i) => peaks[Math.floor((i * peaks.length) / CROWDED.sampled)]);
  const height = median(valuesAt(values, some));
  return height > CROWDED.separation * backgroundLevel(values, some, spacing) ? height / 2 : undefined;
}

export function detect(values: Float32Array, peaks: Int32Array, rate: number, spacing: number): Detection {
  if (peaks.length < 2 * LEAST_DISCHARGES) return NOTHING;
  const heights = valuesAt(values, peaks);
  const crowded = crowdedSplit(values, peaks, spacing);
  const split = crowded ?? splitHeight(heights, LEAST_DISCHARGES);
  const tall = peaks.filter((_, i) => heights[i] >= split);
  const [upper, lower] = [heights.filter((height) => height >= split), heights.filter((height) => height < split)];
  if (lower.length < 2 && !crowded) return NOTHING;
  const [low, middle, high] = quantiles(upper, [0.25, 0.5, 0.75]);
  const floor = mean(lower) || 0;
  const scatter = Math.max((high - low) / 1.35, standardDeviation(lower) || 0);
  const slope = Math.min((middle - floor) / scatter ** 2, MOST_LOG_ODDS / (middle - floor));
  const threshold = floor + 0.55 * (middle - floor);

  const intervals = intervalsOf(tall).map(Math.log);
  const [short, usual, long] = quantiles(intervals, [0.25, 0.5, 0.75]);
  const spread = clamp((long - short) / 1.35, 0.12, 0.3);
  const [rows, odds]: number[][] = [[], []];
  for (let i = 0; i < peaks.length; i++) {
    const logOdds = slope * (Math.min(heights[i], middle * 1.2) - threshold);
    if (logOdds < -6) continue;
    rows.push(peaks[i]);
    odds.push(logOdds);
  }
  const train = likeliestTrain(rows, odds, clamp(Math.exp(usual), rate / 50, rate * PAUSE_SECONDS), spread);
  if (train.length < LEAST_DISCHARGES) return NOTHING;
  const byHeight = heights.reduce((count, height) => count + +(height >= threshold), 0);
  const common = train.reduce((count, row) => count + +(values[row] >= threshold), 0);
  return {
    times: Float64Array.from(train, (row) => peakTime(values, row)),
    sil: silhouetteAt(values, peaks, train, spacing),
    separation: median(valuesAt(values, train)) / backgroundLevel(values, train, spacing),
    clarity: common / (train.length + byHeight - common),
  };
}

/** The RMS of a source beside its discharges, so that rest elsewhere in the recording does not flatter it. */
function backgroundLevel(values: Float32Array, rows: number[], spacing: number): number {
  let total = 0;
  for (const row of rows) {
    for (let step = spacing; step < 2 * spacing; step++) total += values[row - step] ** 2 + values[row + step] ** 2;
  }
  return Math.sqrt(total / (2 * spacing * rows.length));
}
