// Features of one window of one channel that need more than running sums. A flat window gives finite values.
import { mean } from '../core/summary.ts';

export function skewness(x: Float32Array): number {
  const centre = mean(x);
  let [squares, cubes] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    const gap = x[i] - centre;
    squares += gap * gap;
    cubes += gap * gap * gap;
  }
  return squares > 0 ? cubes / x.length / (squares / x.length) ** 1.5 : 0;
}

/** The second L-moment: half the mean distance between two samples. */
export function lScale(x: Float32Array): number {
  const sorted = x.toSorted();
  let total = 0;
  for (let i = 0; i < x.length; i++) total += (2 * i + 1 - x.length) * sorted[i];
  return total / (x.length * (x.length - 1));
}

/** The modulus of the mean complex square root. */
export function meanSquareRoot(x: Float32Array): number {
  let [real, imaginary] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    if (x[i] > 0) real += Math.sqrt(x[i]);
    else imaginary += Math.sqrt(-x[i]);
  }
  return Math.hypot(real, imaginary) / x.length;
}

/** How many steps between samples are larger than `threshold`. */
export function willisonAmplitude(x: Float32Array, threshold: number): number {
  let count = 0;
  for (let i = 1; i < x.length; i++) count += Number(Math.abs(x[i] - x[i - 1]) > threshold);
  return count;
}

/** a1 to a`order` of x[n] + a1 x[n-1] + ... = noise, by Burg's method. */
export function autoregression(x: Float32Array, order: number): number[] {
  const forward = new Float64Array(x);
  const backward = new Float64Array(x);
  let coefficients: number[] = [];
  for (let lag = 1; lag <= order; lag++) {
    let [cross, energy] = [0, 0];
    for (let i = lag; i < x.length; i++) {
      cross += forward[i] * backward[i - lag];
      energy += forward[i] ** 2 + backward[i - lag] ** 2;
    }
    const reflection = energy > 0 ? (-2 * cross) / energy : 0;
    for (let i = lag; i < x.length; i++) {
      const ahead = forward[i];
      forward[i] += reflection * backward[i - lag];
      backward[i - lag] += reflection * ahead;
    }
    coefficients = [...coefficients.map((a, j, all) => a + reflection * all[lag - 2 - j]), reflection];
  }
  return coefficients;
}

function spectralMoments(x: Float32Array | Float64Array): number[] {
  let [energy, slopes, bends, slopeLength, bendLength] = [0, 0, 0, 0, 0];
  for (let i = 0; i < x.length; i++) {
    const slope = i > 0 ? x[i] - x[i - 1] : 0;
    const bend = i > 1 ? slope - (x[i - 1] - x[i - 2]) : 0;
    energy += x[i] * x[i];
    slopes += slope * slope;
    bends += bend * bend;
    slopeLength += Math.abs(slope);
    bendLength += Math.abs(bend);
  }
  const steps = x.length - 1;
  const [m0, m2, m4] = [energy / steps, slopes, bends].map((total) => 10 * (total / steps) ** 0.05);
  const sparseness = Math.sqrt(Math.abs((m0 - m2) * (m0 - m4))) / m0;
  return [m0, m0 - m2, m0 - m4, sparseness, m2 / Math.sqrt(m0 * m4), Math.sqrt(slopeLength / bendLength)].map((value) =>
    Math.log(Math.abs(value)),
  );
}

/** The six time-domain power spectrum descriptors, scaled as LibEMG scales them. */
export function powerSpectrumDescriptors(x: Float32Array): number[] {
  const logged = spectralMoments(new Float64Array(x).map((value) => Math.log(value * value + Number.EPSILON)));
  return spectralMoments(x).map((a, k) => (-2 * a * logged[k]) / (a * a + logged[k] ** 2) || 0);
}
