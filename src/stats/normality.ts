import { clamp, mean, range, sum, variance } from '../core/summary.ts';
import { normalQuantile, normalTail } from './distributions.ts';
import { needAtLeast, present, type Sample, varies, zeroVariance } from './samples.ts';

export interface Normality {
  /** W */
  statistic: number;
  p: number;
  n: number;
  warnings: string[];
}

const polynomial = (x: number, coefficients: readonly number[]): number =>
  coefficients.reduceRight((value, coefficient) => value * x + coefficient, 0);

/** Royston's corrections to the two outermost weights, in powers of 1 / √n. */
const OUTER_WEIGHTS = [
  [0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056],
  [0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
];

/** The weights of the upper half of the sorted sample, largest first. */
function weightsFor(n: number): number[] {
  if (n === 3) return [Math.SQRT1_2];
  const scores = range(n >> 1).map((i) => -normalQuantile((i + 0.625) / (n + 0.25)));
  const squares = (values: number[]): number => 2 * sum(values.map((value) => value * value));
  const outer = OUTER_WEIGHTS.slice(0, n > 5 ? 2 : 1).map(
    (terms, i) => scores[i] / Math.sqrt(squares(scores)) + polynomial(1 / Math.sqrt(n), terms),
  );
  const inner = scores.slice(outer.length);
  const scale = Math.sqrt((1 - squares(outer)) / squares(inner));
  return outer.concat(inner.map((score) => score * scale));
}

function pOfW(w: number, n: number): number {
  if (n === 3) return clamp((6 / Math.PI) * (Math.asin(Math.sqrt(w)) - Math.PI / 3), 0, 1);
  const y = Math.log(1 - w);
  if (n > 11) {
    const centre = polynomial(Math.log(n), [-1.5861, -0.31082, -0.083751, 0.0038915]);
    return normalTail((y - centre) / Math.exp(polynomial(Math.log(n), [-0.4803, -0.082676, 0.0030302])));
  }
  const centre = polynomial(n, [0.544, -0.39978, 0.025054, -0.0006714]);
  const spread = Math.exp(polynomial(n, [1.3822, -0.77857, 0.062767, -0.0020322]));
  return normalTail((-Math.log(0.459 * n - 2.273 - y) - centre) / spread);
}

/** The Shapiro-Wilk test by Royston's approximation (1995). A small p speaks against a normal distribution. */
export function shapiroWilk(sample: Sample): Normality {
  const sorted = Float64Array.from(present(sample)).sort();
  const n = sorted.length;
  needAtLeast('the Shapiro-Wilk test', 3, 'values', n);
  if (!varies(sorted)) throw zeroVariance('all values are equal', 'their distribution has no shape to test');
  const centre = mean(sorted);
  const centred = sorted.map((value) => value - centre);
  const slope = sum(weightsFor(n).map((weight, i) => weight * (centred[n - 1 - i] - centred[i])));
  const statistic = Math.min(1, slope ** 2 / ((n - 1) * variance(centred)));
  const warnings = n > 5000 ? ['the Shapiro-Wilk p-value is only rough for more than 5000 values'] : [];
  if (n < sample.length) warnings.push(`${sample.length - n} missing values left out`);
  return { statistic, p: pOfW(statistic, n), n, warnings };
}
