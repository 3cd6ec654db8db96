import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Workspace } from '../../src/compute/workspace.ts';
import { mean } from '../../src/core/summary.ts';
import { Adam } from '../../src/learn/adam.ts';
import { Graph, parametersOf } from '../../src/learn/graph.ts';
import { batchNorm, conv2d, flatten, imagesOf, maxPool2d } from '../../src/learn/image.ts';
import { dense, dropout, softmax } from '../../src/learn/layers.ts';
import { crossEntropy, meanSquaredError } from '../../src/learn/losses.ts';
import { largestGap } from '../pose/network-support.ts';
import { fillNormal } from '../support/gradients.ts';

const fixture = JSON.parse(readFileSync(new URL('../fixtures/networks/layers.json', import.meta.url), 'utf8'));

test('a CNN trains and predicts as in PyTorch, with clipped AdamW', () => {
  const build = (graph) => {
    const x = graph.input(4, 7 * 5 * 2);
    x.data.set(fixture.images);
    const window = { kernel: [3, 2], stride: [2, 1], padding: [1, 0] };
    const images = conv2d(graph, 'conv', imagesOf(x, 7, 5), { ...window, filters: 3, activation: 'tanh' });
    const pooled = maxPool2d(graph, { ...images, pixels: batchNorm(graph, 'norm', images.pixels) }, { kernel: [2, 1] });
    return dense(graph, 'out', flatten(pooled), 3);
  };
  const workspace = new Workspace({ threads: 1 });
  const before = Object.fromEntries(Object.entries(fixture.before).map(([name, v]) => [name, Float32Array.from(v)]));
  const parameters = parametersOf(workspace, build).load(before);
  const graph = new Graph(parameters, { training: true });
  const loss = crossEntropy(graph, build(graph));
  loss.target.set(fixture.labels);
  const adam = new Adam(parameters, { rate: 0.02, weightDecay: 0.1, clipNorm: 1 });
  for (const expected of fixture.losses) {
    adam.step([graph]);
    expect(loss.value[0]).toBeCloseTo(expected, 5);
  }
  for (const name in before) expect(largestGap(parameters.view(name), fixture.after[name]), name).toBeLessThan(1e-5);
  const trained = new Graph(parameters);
  const chances = softmax(trained, build(trained));
  workspace.run(trained.forward);
  expect(largestGap(chances.data, fixture.chances)).toBeLessThan(1e-5);
});

test('shards of a batch and a factored gradient take the step of the whole batch', () => {
  // Rows longer than the fused kernel's stretch, and of no round length.
  const [rows, inputs] = [8, 4099];
  const data = fillNormal(new Float32Array(rows * inputs), 'input', 0.1);
  const targets = fillNormal(new Float32Array(rows), 'target');
  const weightsAfter = (shards, factored = false) => {
    const build = (graph, shard = 0) => {
      const x = graph.input(rows / shards, inputs);
      x.data.set(data.subarray(shard * x.data.length, (shard + 1) * x.data.length));
      const loss = meanSquaredError(graph, dense(graph, 'b', dense(graph, 'a', x, 37, 'relu'), 1), 1 / shards);
      loss.target.set(targets.subarray(shard * x.rows, (shard + 1) * x.rows));
    };
    const parameters = parametersOf(new Workspace({ threads: 1 }), build).initialise(1);
    const graphs = Array.from(
      { length: shards },
      (_, replica) => new Graph(parameters, { training: true, replica, factored }),
    );
    graphs.forEach(build);
    const adam = new Adam(parameters, { rate: 1e-3, epsilon: 1e-3 });
    for (let step = 0; step < 2; step++) {
      if (factored) parameters.workspace.run([...graphs[0].step, ...adam.updateFactored(graphs[0])]);
      else adam.step(graphs);
    }
    return parameters.values;
  };
  const whole = weightsAfter(1);
  expect(largestGap(weightsAfter(4), whole)).toBeLessThan(1e-6);
  expect(largestGap(weightsAfter(1, true), whole)).toBeLessThan(1e-6);
});

test('dropout keeps the mean, draws anew at each pass, and repeats after reseed', () => {
  const workspace = new Workspace({ threads: 1 });
  const graph = new Graph(workspace, { training: true });
  const x = graph.input(100, 100);
  x.data.fill(1);
  const y = dropout(graph, x, 0.25);
  const draw = () => {
    workspace.run(graph.forward);
    return y.data.slice();
  };
  graph.reseed(7);
  const [first, second] = [draw(), draw()];
  expect(mean(first)).toBeCloseTo(1, 1);
  expect(mean(first.map((value, i) => +(value === 0 && second[i] === 0)))).toBeCloseTo(0.25 ** 2, 2);
  graph.reseed(7);
  expect(largestGap(draw(), first)).toBe(0);
});
