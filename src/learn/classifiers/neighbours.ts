import type { Workspace } from '../../compute/workspace.ts';
import { type Classifier, type Examples, fitScaler, scaled } from './examples.ts';

/** A vote among the `count` nearest examples, by Euclidean distance between scaled features. */
export function fitNeighbours(workspace: Workspace, examples: Examples, count = 5): Classifier {
  const { width, classes, labels } = examples;
  const scaler = fitScaler(examples);
  const tensors = {
    ...scaler,
    points: new Float32Array(scaled(workspace, examples, scaler).rows),
    owners: Float32Array.from(labels),
    count: Float32Array.of(Math.min(count, labels.length)),
  };
  return { form: 'neighbours', width, classes, tensors };
}
