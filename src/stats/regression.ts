import { oneOf } from '../core/errors.ts';
import { mean, sum } from '../core/summary.ts';
import { ALTERNATIVES, type Alternative, pOfT, tReach } from './distributions.ts';
import { completePairs, type Interval, needAtLeast, type Sample, varies, zeroVariance } from './samples.ts';

export interface Regression {
  n: number;
  slope: number;
  intercept: number;
  slopeError: number;
  interceptError: number;
  /** The 95 % interval of the slope. */
  interval: Interval;
  /** The test of a zero slope; absent where the points lie exactly on the line. */
  statistic?: number;
  p?: number;
  df: number;
  r: number;
  r2: number;
  adjustedR2: number;
  warnings: string[];
}

/** The least-squares line of y on x. */
export function linearRegression(xs: Sample, ys: Sample, alternative: Alternative = 'two-sided'): Regression {
  const side = oneOf('the alternative', alternative, ALTERNATIVES);
  const { a: x, b: y, warnings } = completePairs(xs, ys);
  const [n, df] = [x.length, x.length - 2];
  needAtLeast('a regression', 3, 'complete pairs', n);
  if (!varies(x)) throw zeroVariance('x never changes', 'there is no slope');
  if (!varies(y)) throw zeroVariance('y never changes', 'there is nothing to explain');
  const [meanX, meanY] = [mean(x), mean(y)];
  const squaresX = sum(x.map((value) => (value - meanX) ** 2));
  const squaresY = sum(y.map((value) => (value - meanY) ** 2));
  const slope = sum(x.map((value, i) => (value - meanX) * (y[i] - meanY))) / squaresX;
  const residuals = x.map((value, i) => y[i] - meanY - slope * (value - meanX));
  const exact = !varies(residuals, y);
  if (exact) warnings.push('the points lie exactly on a line (zero residual variance), so there is no t or p');
  const unexplained = exact ? 0 : sum(residuals.map((value) => value * value));
  const slopeError = Math.sqrt(unexplained / df / squaresX);
  const r2 = Math.min(1, (slope * slope * squaresX) / squaresY);
  const reach = tReach(0.95, df) * slopeError;
  return {
    n,
    slope,
    intercept: meanY - slope * meanX,
    slopeError,
    interceptError: slopeError * Math.sqrt(squaresX / n + meanX ** 2),
    interval: [slope - reach, slope + reach],
    ...(!exact && { statistic: slope / slopeError, p: pOfT(slope / slopeError, df, side) }),
    df,
    r: Math.sign(slope) * Math.sqrt(r2),
    r2,
    adjustedR2: 1 - ((1 - r2) * (n - 1)) / df,
    warnings,
  };
}
