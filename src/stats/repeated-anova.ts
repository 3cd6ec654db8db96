import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { MyoloomError, numberIn } from '../core/errors.ts';
import { clamp, range, sum } from '../core/summary.ts';
import { chiSquareTail, fTail } from './distributions.ts';
import { needAtLeast, present, zeroVariance } from './samples.ts';

export interface Factor {
  name: string;
  levels: number;
}

export interface AnovaEffect {
  /** A factor, or an interaction such as `electrode x gesture`. */
  name: string;
  /** F */
  statistic: number;
  df: [effect: number, error: number];
  /** With the Greenhouse-Geisser correction. */
  p: number;
  pUncorrected: number;
  pHuynhFeldt: number;
  epsilon: { greenhouseGeisser: number; huynhFeldt: number };
  /** Absent with two levels, where sphericity always holds, and with too few subjects. */
  mauchly?: { statistic: number; p: number };
  partialEtaSquared: number;
}

export interface Anova {
  subjects: number;
  effects: AnovaEffect[];
  warnings: string[];
}

const MAX_CELLS = 1000;

/** Orthonormal Helmert contrasts as columns. */
function contrasts(levels: number): Matrix {
  const entry = (row: number, k: number): number => (row < k ? 1 : row === k ? -k : 0) / Math.sqrt(k * (k + 1));
  return new Matrix(range(levels).map((row) => range(levels - 1).map((column) => entry(row, column + 1))));
}

function mauchly(scatter: Matrix, n: number): AnovaEffect['mauchly'] {
  const d = scatter.rows;
  if (d < 2 || n <= d) return undefined;
  const cholesky = new CholeskyDecomposition(Matrix.div(scatter, scatter.trace() / d));
  if (!cholesky.isPositiveDefinite()) return undefined;
  const logW = Math.min(0, 2 * sum(cholesky.lowerTriangularMatrix.diag().map(Math.log)));
  const chiSquare = -(n - 1 - (2 * d * d + d + 2) / (6 * d)) * logW;
  return { statistic: Math.exp(logW), p: chiSquareTail(chiSquare, (d * (d + 1)) / 2 - 1) };
}

/** `scores` holds each subject's contrasts of one effect. */
function testEffect(name: string, scores: Matrix, size: number): AnovaEffect {
  const [n, d] = [scores.rows, scores.columns];
  const means = scores.mean('column');
  const centred = scores.clone().subRowVector(means);
  const scatter = centred.transpose().mmul(centred);
  const [explained, error] = [n * sum(means.map((value) => value * value)), scatter.trace()];
  if (Math.sqrt(error) <= 1e-14 * size)
    throw zeroVariance(`every subject shows the same effect of ${name}`, 'F is undefined');
  const statistic = (explained / error) * (n - 1);
  const greenhouseGeisser = clamp((error / scatter.norm('frobenius')) ** 2 / d, 1 / d, 1);
  const left = n - 1 - d * greenhouseGeisser;
  const huynhFeldt = left > 1e-9 ? clamp((n * d * greenhouseGeisser - 2) / (d * left), greenhouseGeisser, 1) : 1;
  const pWith = (epsilon: number): number => fTail(statistic, epsilon * d, epsilon * d * (n - 1));
  return {
    name,
    statistic,
    df: [d, d * (n - 1)],
    p: pWith(greenhouseGeisser),
    pUncorrected: pWith(1),
    pHuynhFeldt: pWith(huynhFeldt),
    epsilon: { greenhouseGeisser, huynhFeldt },
    mauchly: mauchly(scatter, n),
    partialEtaSquared: explained / (explained + error),
  };
}

/**
 * Repeated-measures ANOVA. A row is a subject and a column a condition; with several factors the last changes fastest
 * along a row. A subject with a missing value (NaN) is left out.
 */
export function repeatedAnova(rows: readonly ArrayLike<number>[], factors?: readonly Factor[]): Anova {
  const design = factors ?? [{ name: 'condition', levels: rows[0]?.length ?? 0 }];
  for (const { name, levels } of design) needAtLeast('an ANOVA', 2, `levels of ${name}`, levels);
  const cells = design.reduce((product, { levels }) => product * levels, 1);
  numberIn('the number of conditions', cells, { max: MAX_CELLS });
  if (rows.some((row) => row.length !== cells)) throw new MyoloomError('input', `every subject needs ${cells} values`);
  const complete = rows.map(present).filter((row) => row.length === cells);
  needAtLeast('a repeated-measures ANOVA', 2, 'subjects with every condition', complete.length);
  const data = new Matrix(complete);
  const subsets = range(2 ** design.length - 1).map((bits) => design.filter((_, i) => (bits + 1) & (1 << i)));
  const effects = subsets
    .sort((a, b) => a.length - b.length)
    .map((chosen) => {
      const basis = design
        .map((factor) =>
          chosen.includes(factor)
            ? contrasts(factor.levels)
            : Matrix.ones(factor.levels, 1).div(Math.sqrt(factor.levels)),
        )
        .reduce((product, part) => product.kroneckerProduct(part));
      return testEffect(chosen.map(({ name }) => name).join(' x '), data.mmul(basis), data.norm('frobenius'));
    });
  const lost = rows.length - complete.length;
  const warnings = lost > 0 ? [`${lost} of ${rows.length} subjects left out for a missing value`] : [];
  return { subjects: complete.length, effects, warnings };
}
