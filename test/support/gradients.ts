import { Workspace } from '../../src/compute/workspace.ts';
import { createRandom } from '../../src/core/random.ts';
import { Graph, parametersOf } from '../../src/learn/graph.ts';
import type { Loss } from '../../src/learn/losses.ts';

/** Fills an array with seeded normal numbers. */
export function fillNormal<T extends Float32Array>(array: T, key = 'input', sd = 1): T {
  const random = createRandom(1, key);
  for (let i = 0; i < array.length; i++) array[i] = random.normal(0, sd);
  return array;
}

/**
 * The largest gap between a graph's gradient and finite differences, as a share of each parameter's largest slope.
 * `build` fills its own inputs and targets. A right gradient gives under 0.02, and a wrong one about 1.
 */
export function gradientError(build: (graph: Graph) => Loss, samples = 12): number {
  const workspace = new Workspace({ threads: 1, blas: false });
  const parameters = parametersOf(workspace, build).initialise(1);
  const graph = new Graph(parameters, { training: true });
  const loss = build(graph);
  const run = (task) => {
    graph.reseed(1);
    workspace.run(task);
    return loss.value[0];
  };
  // Twice, so that a gradient which is not cleared between steps shows.
  run(graph.step);
  run(graph.step);
  const largestOf = (slopes) => slopes.reduce((top, slope) => Math.max(top, Math.abs(slope)), 0);
  const floor = 0.02 * largestOf(graph.gradients);
  const random = createRandom(1, 'samples');
  let worst = 0;
  for (const { name } of parameters.shapes.filter(({ fixed }) => !fixed)) {
    const values = parameters.view(name);
    const slopes = parameters.view(name, graph.gradients);
    const scale = Math.max(largestOf(slopes), floor);
    for (const i of random.shuffle([...values.keys()]).slice(0, samples)) {
      const kept = values[i];
      // A long step may cross a ReLU's kink and a short one drowns in rounding, so the best of several counts.
      const gaps = [1e-2, 2e-3, 4e-4].map((step) => {
        values[i] = kept + step;
        const above = run(graph.forward);
        values[i] = kept - step;
        return Math.abs((above - run(graph.forward)) / (2 * step) - slopes[i]);
      });
      values[i] = kept;
      worst = Math.max(worst, Math.min(...gaps) / scale);
    }
  }
  return worst;
}
