// A tanh network fitted to the sum of squared errors by Levenberg-Marquardt, whose weight decay follows from the
// evidence (MacKay, 1992; Foresee and Hagan, 1997). This is the method of MATLAB's trainbr.
import { multiply, newMatrix } from '../../compute/matrix.ts';
import type { Workspace } from '../../compute/workspace.ts';
import { createRandom, type Random } from '../../core/random.ts';
import { range, sum } from '../../core/summary.ts';
import { Cholesky } from './cholesky.ts';
import { type Classifier, type Examples, fitScaler, rowOf, scaled, secondMoments } from './examples.ts';
import type { NetworkOptions } from './networks.ts';

const HIDDEN = 10;
/** A step costs the cube of the weights, so more inputs than the paper's are projected on to this many. */
const MAX_INPUTS = 56;
const MAX_ERRORS = 6000;
/** The outputs aim at 0 and 1. Times this, their softmax is near 1 for a clean decision. */
const OUTPUT_SCALE = 8;

const dot = (a: ArrayLike<number>, b: ArrayLike<number>, from = 0): number => {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[from + i];
  return total;
};

/** Orthonormal rows that span the leading principal components, by subspace iteration. */
function leadingSubspace(workspace: Workspace, { rows, width }: Examples, random: Random): Float32Array[] {
  if (width <= MAX_INPUTS) return range(width).map((i) => Float32Array.from(range(width), (j) => Number(i === j)));
  const covariance = secondMoments(workspace, rows, width);
  const [basis, next] = [newMatrix(workspace, MAX_INPUTS, width), newMatrix(workspace, MAX_INPUTS, width)];
  const axes = range(MAX_INPUTS).map((i) => rowOf(basis.data, width, i));
  basis.data.set(basis.data.map(() => random.normal()));
  for (let round = 0; round < 12; round++) {
    multiply(workspace, basis, covariance, next);
    // The small share of the old basis keeps it whole where there are fewer rows than axes.
    basis.data.set(next.data.map((value, at) => value + 0.01 * basis.data[at]));
    for (const [i, axis] of axes.entries()) {
      for (const earlier of axes.slice(0, i)) {
        const overlap = dot(axis, earlier);
        for (let j = 0; j < width; j++) axis[j] -= overlap * earlier[j];
      }
      const length = Math.sqrt(dot(axis, axis));
      for (let j = 0; j < width; j++) axis[j] /= length;
    }
  }
  return axes;
}

/** Each input ends in a 1 for the bias. The weights are the hidden units' rows, then the outputs' rows. */
interface Problem {
  inputs: number[][];
  labels: number[];
  classes: number;
}

/** The error of every output for every input, and with `jacobian` their slopes by the weights. */
function errorsOf({ inputs, labels, classes }: Problem, weights: Float64Array, jacobian?: Float32Array): Float64Array {
  const size = inputs[0].length;
  const errors = new Float64Array(inputs.length * classes);
  for (const [n, x] of inputs.entries()) {
    const hidden = [...range(HIDDEN).map((h) => Math.tanh(dot(x, weights, h * size))), 1];
    for (let k = 0; k < classes; k++) {
      const outgoing = HIDDEN * size + k * hidden.length;
      errors[n * classes + k] = dot(hidden, weights, outgoing) - Number(labels[n] === k);
      if (!jacobian) continue;
      const row = (n * classes + k) * weights.length;
      jacobian.set(hidden, row + outgoing);
      for (let h = 0; h < HIDDEN; h++) {
        const slope = weights[outgoing + h] * (1 - hidden[h] ** 2);
        for (let j = 0; j < size; j++) jacobian[row + h * size + j] = slope * x[j];
      }
    }
  }
  return errors;
}

/** `effective` is the number of weights that the data determine. */
function minimise(
  workspace: Workspace,
  problem: Problem,
  start: Float64Array,
  { epochs = 30, onProgress }: NetworkOptions,
): { weights: Float64Array; effective: number } {
  const [size, count] = [start.length, problem.inputs.length * problem.classes];
  const jacobian = newMatrix(workspace, count, size);
  const [curvature, gradient] = [newMatrix(workspace, size, size), newMatrix(workspace, 1, size)];
  const residuals = newMatrix(workspace, 1, count);
  // The objective is the squared errors plus `decay` times the squared weights; decay is MacKay's alpha over beta.
  let [weights, decay, damping, effective] = [start, 0.01, 1, size];
  const objective = (trial: Float64Array): number => {
    const errors = errorsOf(problem, trial);
    return dot(errors, errors) + decay * dot(trial, trial);
  };
  for (let epoch = 0; epoch < epochs && damping < 1e10; epoch++) {
    const errors = errorsOf(problem, weights, jacobian.data);
    residuals.data.set(errors);
    multiply(workspace, jacobian, jacobian, curvature, { transposeA: true });
    multiply(workspace, residuals, jacobian, gradient);
    if (epoch > 0) {
      const inverse = workspace.scope(() => new Cholesky(workspace, curvature.data, size, decay).whitener());
      effective = Math.max(1, size - decay * dot(inverse, inverse));
      const noise = dot(errors, errors) / Math.max(1, count - effective);
      decay = Math.max(1e-3, (noise * effective) / dot(weights, weights));
    }
    const slope = weights.map((weight, i) => gradient.data[i] + decay * weight);
    const before = objective(weights);
    for (; damping < 1e10; damping *= 10) {
      const step = workspace.scope(() => new Cholesky(workspace, curvature.data, size, decay + damping).solve(slope));
      const trial = weights.map((weight, i) => weight - step[i]);
      if (objective(trial) >= before) continue;
      weights = trial;
      damping /= 10;
      break;
    }
    onProgress?.({ stage: 'training', done: epoch + 1, total: epochs });
  }
  return { weights, effective };
}

export function fitBayesianNetwork(workspace: Workspace, examples: Examples, options: NetworkOptions): Classifier {
  const { width, classes, labels } = examples;
  const random = createRandom(options.seed ?? 1, 'bayesian network');
  const scaler = fitScaler(examples);
  const standard = scaled(workspace, examples, scaler);
  const axes = leadingSubspace(workspace, standard, random);
  const kept = random.shuffle(range(labels.length)).slice(0, Math.ceil(MAX_ERRORS / classes));

  const inputs = kept.map((n) => [...axes.map((axis) => dot(axis, standard.rows, n * width)), 1]);
  const size = axes.length + 1;
  const start = Float64Array.from(range(HIDDEN * size + classes * (HIDDEN + 1)), (i) =>
    random.normal(0, i < HIDDEN * size ? 0.5 / Math.sqrt(width) : 0.2),
  );
  const problem = { inputs, labels: kept.map((index) => labels[index]), classes };
  const { weights, effective } = minimise(workspace, problem, start, options);
  const outgoing = (k: number, h: number): number => OUTPUT_SCALE * weights[HIDDEN * size + k * (HIDDEN + 1) + h];
  const incoming = (h: number, j: number): number => sum(axes.map((axis, a) => axis[j] * weights[h * size + a]));
  const tensors = {
    ...scaler,
    hiddenWeights: Float32Array.from(range(HIDDEN * width), (at) => incoming(Math.floor(at / width), at % width)),
    hiddenBias: Float32Array.from(range(HIDDEN), (h) => weights[h * size + size - 1]),
    weights: Float32Array.from(range(classes * HIDDEN), (at) => outgoing(Math.floor(at / HIDDEN), at % HIDDEN)),
    bias: Float32Array.from(range(classes), (k) => outgoing(k, HIDDEN)),
    effectiveWeights: Float32Array.of(effective),
  };
  return { form: 'tanh', width, classes, tensors };
}
