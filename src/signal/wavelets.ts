// The discrete wavelet transform with symmetric extension, as in PyWavelets and MATLAB.

/** Daubechies' scaling filters, as used for reconstruction. */
const SCALING = {
  haar: [Math.SQRT1_2, Math.SQRT1_2],
  db4: [
    0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854, -0.18703481171909309,
    0.030841381835560764, 0.0328830116668852, -0.010597401785069032,
  ],
  db9: [
    0.038077947363878345, 0.24383467461259034, 0.6048231236901112, 0.6572880780513005, 0.13319738582500756,
    -0.2932737832791749, -0.09684078322297646, 0.14854074933810638, 0.03072568147933338, -0.06763282906132997,
    0.00025094711483145197, 0.022361662123679096, -0.004723204757751397, -0.00428150368246343, 0.0018476468830562265,
    0.00023038576352319597, -0.0002519631889427101, 3.93473203162716e-5,
  ],
};

export type Wavelet = keyof typeof SCALING;

/** The approximation coefficients one level down. */
function analyse(signal: Float64Array, filter: readonly number[]): Float64Array {
  const { length } = signal;
  const coefficients = new Float64Array((length + filter.length - 1) >> 1);
  for (let k = 0; k < coefficients.length; k++) {
    const first = 2 * k + 2 - filter.length;
    let total = 0;
    if (first >= 0 && first + filter.length <= length) {
      for (let j = 0; j < filter.length; j++) total += filter[j] * signal[first + j];
    } else {
      for (let j = 0; j < filter.length; j++) {
        const at = (first + j < 0 ? -1 - first - j : first + j) % (2 * length);
        total += filter[j] * signal[at < length ? at : 2 * length - 1 - at];
      }
    }
    coefficients[k] = total;
  }
  return coefficients;
}

/** One level up, with no detail. */
function synthesise(coefficients: Float64Array, filter: readonly number[], length: number): Float64Array {
  const signal = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    let total = 0;
    for (let j = filter.length - 2 + (i & 1), k = i >> 1; j >= 0; j -= 2, k++) total += filter[j] * coefficients[k];
    signal[i] = total;
  }
  return signal;
}

/** The signal rebuilt from its approximation at `level` alone: about what lies below `rate / 2^(level + 1)`. */
export function waveletApproximation(signal: ArrayLike<number>, wavelet: Wavelet, level: number): Float64Array {
  const filter = SCALING[wavelet];
  const smooth = (part: Float64Array, left: number): Float64Array =>
    left <= 0 ? part : synthesise(smooth(analyse(part, filter), left - 1), filter, part.length);
  return smooth(new Float64Array(signal), level);
}

/** The signal less its approximation at `level`. */
export function removeBaseline(signal: ArrayLike<number>, wavelet: Wavelet, level: number): Float64Array {
  const result = waveletApproximation(signal, wavelet, level);
  for (let i = 0; i < result.length; i++) result[i] = signal[i] - result[i];
  return result;
}

/** The Haar approximation of the rectified signal: its mean over each block of 2^level samples. */
export function haarEnvelope(signal: Float64Array, level: number): Float64Array {
  return waveletApproximation(signal.map(Math.abs), 'haar', level);
}
