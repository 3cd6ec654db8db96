// Two unlike classifiers of log amplitudes, whose errors fall on different windows.
import type { Workspace } from '../../compute/workspace.ts';
import { range } from '../../core/summary.ts';
import { Cholesky } from './cholesky.ts';
import { type Prototype, shrunkFactor } from './discriminant.ts';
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

/** How far a class's covariance moves from the pooled one towards its own, and the windows that it needs for that. */
const OWN_SHARE = 0.5;
const ENOUGH_WINDOWS = 20;
const WIDE_SHRINKAGE = 0.05;

/** Writes a row and then its exponentials, which turn log amplitudes back into amplitudes. */
export function widenRow(row: Float32Array, wide: Float32Array): void {
  for (let j = 0; j < row.length; j++) {
    wide[j] = row[j];
    wide[row.length + j] = Math.exp(row[j]);
  }
}

/** A shrunk LDA on the widened rows, kept as distances. */
function fitWide(workspace: Workspace, examples: Examples): Classifier['tensors'] {
  const { labels, classes } = examples;
  const width = 2 * examples.width;
  const wide = { ...examples, width, rows: new Float32Array(labels.length * width) };
  for (const i of labels.keys()) widenRow(rowOf(examples.rows, examples.width, i), rowOf(wide.rows, width, i));
  const scaler = fitScaler(wide);
  const standard = scaled(workspace, wide, scaler);
  const means = classMeans(standard);
  subtractMeans(standard, means);
  const factor = shrunkFactor(workspace, secondMoments(workspace, standard.rows, width).data, width, WIDE_SHRINKAGE);
  const widePoints = new Float32Array(classes * width);
  for (const k of range(classes)) widePoints.set(factor.whiten(rowOf(means, width, k)), k * width);
  return { wideCentre: scaler.centre, wideScale: scaler.scale, wideWhitener: factor.whitener(), widePoints };
}

/**
 * The nearest of a class's prototypes under a covariance of that class, together with LDA on logarithms and amplitudes.
 * The prototypes come class by class. `added` is variation that the examples do not show; every class gets it.
 */
export function fitBlend(
  workspace: Workspace,
  examples: Examples,
  prototypes: readonly Prototype[],
  added: Float32Array,
): Classifier {
  const { width, classes, labels } = examples;
  const residuals = { ...examples, rows: workspace.f32From(examples.rows) };
  subtractMeans(residuals, classMeans(examples));
  const pooled = secondMoments(workspace, residuals.rows, width).data;
  const triangle = (width * (width + 1)) / 2;
  const [whiteners, bias] = [new Float32Array(classes * triangle), new Float32Array(classes)];
  const points = new Float32Array(prototypes.length * width);
  for (const k of range(classes)) {
    workspace.scope(() => {
      const members = range(labels.length).filter((i) => labels[i] === k);
      const own = secondMoments(workspace, workspace.f32From(pickRows(residuals.rows, width, members)), width).data;
      const share = OWN_SHARE * Math.min(1, (members.length - 1) / ENOUGH_WINDOWS);
      const covariance = own.map((value, at) => share * value + (1 - share) * pooled[at] + added[at]);
      const factor = new Cholesky(workspace, covariance, width);
      whiteners.set(factor.whitener(), k * triangle);
      bias[k] = -factor.logVolume;
      for (const [i, { label, row }] of prototypes.entries())
        if (label === k) points.set(factor.whiten(row), i * width);
    });
  }
  const tensors = {
    centre: new Float32Array(width),
    scale: new Float32Array(width).fill(1),
    whiteners,
    bias,
    points,
    owners: Float32Array.from(prototypes, ({ label }) => label),
    ...fitWide(workspace, examples),
  };
  return { form: 'blend', width, classes, tensors };
}
