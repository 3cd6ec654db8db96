import { classifyKernels } from '../../compute/generated/classify.ts';
import type { Workspace } from '../../compute/workspace.ts';
import { createRandom } from '../../core/random.ts';
import { range } from '../../core/summary.ts';
import { type Classifier, type Examples, fitScaler, scaled } from './examples.ts';

const MAX_PASSES = 200;
const TOLERANCE = 0.01;
/** Margins are no probabilities. Times this, a row on the margins of two classes gets a confidence of 0.98. */
export const MARGIN_SCALE = 2;

/** A linear SVM of each class against the rest, with the squared hinge loss, as in LIBLINEAR. */
export function fitSvm(workspace: Workspace, examples: Examples, seed: number, cost = 1): Classifier {
  const { width, classes, labels } = examples;
  const scaler = fitScaler(examples);
  const { rows } = scaled(workspace, examples, scaler);
  const { svmPass } = workspace.kernels(classifyKernels);
  const [weights, bias] = [new Float32Array(classes * width), new Float32Array(classes)];
  const order = workspace.i32(labels.length);
  order.set(range(labels.length));
  for (let k = 0; k < classes; k++) {
    const [plane, duals] = [workspace.f32(width + 1), workspace.f32(labels.length)];
    const signs = workspace.f32From(labels.map((label) => (label === k ? 1 : -1)));
    const random = createRandom(seed, 'svm', k);
    for (let pass = 0, worst = Infinity; pass < MAX_PASSES && worst > TOLERANCE; pass++) {
      random.shuffle(order);
      const [atPlane, atDuals, atRows, atSigns] = [plane, duals, rows, signs].map((array) => array.byteOffset);
      worst = svmPass(atPlane, atDuals, atRows, atSigns, order.byteOffset, labels.length, width, cost);
    }
    const steep = plane.map((weight) => weight * MARGIN_SCALE);
    weights.set(steep.subarray(0, width), k * width);
    bias[k] = steep[width];
  }
  return { form: 'linear', width, classes, tensors: { ...scaler, weights, bias } };
}
