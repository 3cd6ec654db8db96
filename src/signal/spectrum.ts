import { MyoloomError, numberIn } from '../core/errors.ts';
import { sum } from '../core/summary.ts';
import { realTransform } from './fourier.ts';

/** A one-sided power spectral density, in the signal's unit squared per Hz. Bin k lies at `k * step` Hz. */
export interface Spectrum {
  step: number;
  power: Float64Array;
}

/** From and to, in Hz; both ends count. */
export type Band = readonly [low: number, high: number];

export type Taper = 'hann' | 'hamming' | 'boxcar';

export interface SpectrumOptions {
  /** Samples in a segment. Default 256, or the whole signal if that is shorter. */
  segment?: number;
  /** Samples that successive segments share. Default: half a segment. */
  overlap?: number;
  /** Default `hann`. */
  taper?: Taper;
}

export interface Spectrogram {
  step: number;
  /** The middle of each segment, in seconds. */
  times: number[];
  /** One spectral density a segment. */
  power: Float64Array[];
}

const WHOLE: Band = [0, Infinity];
const TAPER_MEANS: Record<Taper, number> = { hann: 0.5, hamming: 0.54, boxcar: 1 };

/** The periodic form, as spectral analysis uses. */
export function taperOf(name: Taper, size: number): Float64Array {
  const level = size > 1 ? TAPER_MEANS[name] : 1;
  return Float64Array.from({ length: size }, (_, i) => level - (1 - level) * Math.cos((2 * Math.PI * i) / size));
}

/** What turns the squared modulus of each bin into a one-sided density. */
export function densityScales(taper: Float64Array, rate: number): Float64Array {
  const scale = 1 / (rate * sum(taper.map((weight) => weight * weight)));
  const bins = (taper.length >> 1) + 1;
  return Float64Array.from({ length: bins }, (_, k) => (k === 0 || 2 * k === taper.length ? scale : 2 * scale));
}

/**
 * A function that gives the density of the `size` samples from `from` on, less their mean. It reuses its result, so
 * it suits many short windows.
 */
export function periodogram(
  size: number,
  rate: number,
  taper: Taper = 'hann',
): (samples: ArrayLike<number>, from?: number) => Spectrum {
  const transform = realTransform(size);
  const weights = taperOf(taper, size);
  const scales = densityScales(weights, rate);
  const segment = new Float64Array(size);
  const spectrum = { step: rate / size, power: new Float64Array(scales.length) };
  return (samples, from = 0) => {
    let total = 0;
    for (let i = 0; i < size; i++) total += samples[from + i];
    for (let i = 0; i < size; i++) segment[i] = (samples[from + i] - total / size) * weights[i];
    const bins = transform(segment);
    for (let k = 0; k < scales.length; k++) spectrum.power[k] = (bins[2 * k] ** 2 + bins[2 * k + 1] ** 2) * scales[k];
    return spectrum;
  };
}

function segmenting(length: number, options: SpectrumOptions): { size: number; hop: number; count: number } {
  if (length < 2) throw new MyoloomError('input', `a spectrum needs at least 2 samples; got ${length}`);
  const size = Math.min(length, numberIn('the segment', options.segment ?? 256, { min: 2, whole: true }));
  const hop = size - numberIn('the overlap', options.overlap ?? size >> 1, { min: 0, max: size - 1, whole: true });
  return { size, hop, count: Math.floor((length - size) / hop) + 1 };
}

/** Welch's average of periodograms, with the defaults of `scipy.signal.welch`. */
export function welch(samples: ArrayLike<number>, rate: number, options: SpectrumOptions = {}): Spectrum {
  const { size, hop, count } = segmenting(samples.length, options);
  const densityAt = periodogram(size, rate, options.taper);
  const power = new Float64Array((size >> 1) + 1);
  for (let segment = 0; segment < count; segment++) {
    const density = densityAt(samples, segment * hop).power;
    for (let k = 0; k < power.length; k++) power[k] += density[k] / count;
  }
  return { step: rate / size, power };
}

export function spectrogram(samples: ArrayLike<number>, rate: number, options: SpectrumOptions = {}): Spectrogram {
  const { size, hop, count } = segmenting(samples.length, options);
  const densityAt = periodogram(size, rate, options.taper);
  return {
    step: rate / size,
    times: Array.from({ length: count }, (_, segment) => (segment * hop + size / 2) / rate),
    power: Array.from({ length: count }, (_, segment) => densityAt(samples, segment * hop).power.slice()),
  };
}

/** The bins of a band: the first, and the one after the last. */
export function binsOf({ step, power }: Spectrum, [low, high]: Band): [from: number, to: number] {
  return [Math.max(0, Math.ceil(low / step - 1e-9)), Math.min(power.length, Math.floor(high / step + 1e-9) + 1)];
}

/** The mean square of the signal within a band. */
export function bandPower(spectrum: Spectrum, band: Band = WHOLE): number {
  return sum(spectrum.power.subarray(...binsOf(spectrum, band))) * spectrum.step;
}

/** The centre of gravity of the spectrum, or undefined where it holds no power. */
export function meanFrequency(spectrum: Spectrum, band: Band = WHOLE): number | undefined {
  const [from, to] = binsOf(spectrum, band);
  let [moment, total] = [0, 0];
  for (let k = from; k < to; k++) {
    moment += k * spectrum.power[k];
    total += spectrum.power[k];
  }
  return total > 0 ? (spectrum.step * moment) / total : undefined;
}

/** The frequency that halves the power, taking each bin as even across its width; undefined where there is none. */
export function medianFrequency(spectrum: Spectrum, band: Band = WHOLE): number | undefined {
  const { step, power } = spectrum;
  const [from, to] = binsOf(spectrum, band);
  let left = sum(power.subarray(from, to)) / 2;
  for (let k = from; k < to && left > 0; left -= power[k++]) {
    if (power[k] >= left) return Math.max(0, step * (k - 0.5 + left / power[k]));
  }
  return undefined;
}
