// Classifiers that take each class as a Gaussian. All classes are held equally likely, however long each was recorded.
import type { Workspace } from '../../compute/workspace.ts';
import { clamp, range } from '../../core/summary.ts';
import { Cholesky } from './cholesky.ts';
import {
  type Classifier,
  classMeans,
  type Examples,
  fitScaler,
  pickRows,
  rowOf,
  scaled,
  secondMoments,
  subtractMeans,
} from './examples.ts';

/** Of a feature's variance. It keeps features that repeat one another from making the covariance singular. */
const RIDGE = 1e-5;

function meanVariance(covariance: Float32Array, width: number): number {
  return range(width).reduce((total, i) => total + covariance[i * width + i], 0) / width;
}

/** The shrinkage towards a sphere with the least expected error (Ledoit and Wolf, 2004), for centred rows. */
export function ledoitWolf(rows: Float32Array, width: number, covariance: Float32Array): number {
  const count = rows.length / width;
  let [fourth, norm] = [0, 0];
  for (let at = 0; at < rows.length; ) {
    let length = 0;
    for (let j = 0; j < width; j++) length += rows[at++] ** 2;
    fourth += (length * length) / count;
  }
  for (let i = 0; i < covariance.length; i++) norm += covariance[i] ** 2;
  const fromSphere = norm - width * meanVariance(covariance, width) ** 2;
  return fromSphere > 0 ? clamp((fourth - norm) / count / fromSphere, 0, 1) : 1;
}

export function shrunkFactor(
  workspace: Workspace,
  covariance: Float32Array,
  width: number,
  shrinkage: number,
): Cholesky {
  const ridge = shrinkage * meanVariance(covariance, width) + RIDGE;
  for (let i = 0; shrinkage > 0 && i < covariance.length; i++) covariance[i] *= 1 - shrinkage;
  return new Cholesky(workspace, covariance, width, ridge);
}

/** The least shrinkage that `auto` gives: overlapping windows are not independent, so the formula gives too little. */
const LEAST_AUTOMATIC = 0.05;

/** Linear discriminant analysis. `shrinkage`, from 0 to 1, draws the covariance towards a sphere. */
export function fitLda(workspace: Workspace, examples: Examples, shrinkage: number | 'auto' = 0): Classifier {
  const { width, classes } = examples;
  const scaler = fitScaler(examples);
  const standard = scaled(workspace, examples, scaler);
  const means = classMeans(standard);
  subtractMeans(standard, means);
  const covariance = secondMoments(workspace, standard.rows, width).data;
  const amount =
    shrinkage === 'auto' ? Math.max(LEAST_AUTOMATIC, ledoitWolf(standard.rows, width, covariance)) : shrinkage;
  const factor = shrunkFactor(workspace, covariance, width, amount);
  const [weights, bias] = [new Float32Array(classes * width), new Float32Array(classes)];
  for (let k = 0; k < classes; k++) {
    const mean = rowOf(means, width, k);
    const direction = factor.solve(mean);
    weights.set(direction, k * width);
    bias[k] = -direction.reduce((total, weight, j) => total + weight * mean[j], 0) / 2;
  }
  return { form: 'linear', width, classes, tensors: { ...scaler, weights, bias } };
}

/** Quadratic discriminant analysis: a covariance for each class, shrunk towards a sphere. */
export function fitQda(workspace: Workspace, examples: Examples, shrinkage = 0.1): Classifier {
  const { width, classes, labels } = examples;
  const scaler = fitScaler(examples);
  const standard = scaled(workspace, examples, scaler);
  const means = classMeans(standard);
  subtractMeans(standard, means);
  const triangle = (width * (width + 1)) / 2;
  const [whiteners, points, bias] = [triangle, width, 1].map((size) => new Float32Array(classes * size));
  for (let k = 0; k < classes; k++) {
    workspace.scope(() => {
      const members = range(labels.length).filter((i) => labels[i] === k);
      const rows = workspace.f32From(pickRows(standard.rows, width, members));
      const factor = shrunkFactor(workspace, secondMoments(workspace, rows, width).data, width, shrinkage);
      whiteners.set(factor.whitener(), k * triangle);
      points.set(factor.whiten(rowOf(means, width, k)), k * width);
      bias[k] = -factor.logVolume;
    });
  }
  return { form: 'quadratic', width, classes, tensors: { ...scaler, whiteners, points, bias } };
}

export interface Prototype {
  label: number;
  row: Float32Array;
}

/** The nearest of several prototypes a class, by the Mahalanobis distance of one shared covariance. */
export function prototypeClassifier(factor: Cholesky, prototypes: readonly Prototype[], classes: number): Classifier {
  const width = factor.size;
  const points = new Float32Array(prototypes.length * width);
  for (const [index, { row }] of prototypes.entries()) points.set(factor.whiten(row), index * width);
  const tensors = {
    centre: new Float32Array(width),
    scale: new Float32Array(width).fill(1),
    whiteners: factor.whitener(),
    points,
    owners: Float32Array.from(prototypes, ({ label }) => label),
  };
  return { form: 'prototypes', width, classes, tensors };
}
