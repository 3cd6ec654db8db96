import { expect, test } from 'vitest';
import { batchNorm, conv2d, flatten, imagesOf, maxPool2d } from '../../src/learn/image.ts';
import { activate, add, addressOf, concat, dense, dropout, sliceColumns } from '../../src/learn/layers.ts';
import { crossEntropy, meanSquaredError } from '../../src/learn/losses.ts';
import { fillNormal, gradientError } from '../support/gradients.ts';

function inputOf(graph, rows, columns) {
  const x = graph.input(rows, columns);
  fillNormal(x.data);
  return x;
}

function errorOf(graph, output) {
  const loss = meanSquaredError(graph, output);
  fillNormal(loss.target, 'target');
  return loss;
}

test('dense layers, branches and a reused value', () => {
  const build = (graph) => {
    const a = dense(graph, 'a', inputOf(graph, 5, 7), 9, 'relu');
    const b = dropout(graph, dense(graph, 'b', a, 9, 'tanh'), 0.3);
    const sum = add(graph, add(graph, a, b), graph.parameter('row', 1, 9, { bound: 1 }));
    const joined = concat(graph, [activate(graph, sum, 'sigmoid'), sliceColumns(graph, a, 2, 3), b]);
    const loss = errorOf(graph, dense(graph, 'out', joined, 3));
    loss.weights.set([1, 0, 2, 1, 0.5]);
    return loss;
  };
  expect(gradientError(build)).toBeLessThan(0.02);
});

test('convolution, batch norm, pooling and cross-entropy', () => {
  const build = (graph) => {
    let images = imagesOf(inputOf(graph, 3, 9 * 6 * 2), 9, 6);
    images = conv2d(graph, 'first', images, { filters: 5, kernel: [3, 2], padding: [1, 1], activation: 'tanh' });
    images = { ...images, pixels: batchNorm(graph, 'norm', images.pixels) };
    images = conv2d(graph, 'second', images, { filters: 3, kernel: [2, 3], stride: [2, 1], padding: [0, 1] });
    images = maxPool2d(graph, images, { kernel: [2, 3], stride: [1, 2], padding: [0, 1] });
    const loss = crossEntropy(graph, dense(graph, 'out', flatten(images), 4));
    loss.target.set([3, 0, 2]);
    return loss;
  };
  expect(gradientError(build)).toBeLessThan(0.02);
});

test('the check finds an operation with a wrong backward pass', () => {
  const build = (graph) => {
    const x = dense(graph, 'a', inputOf(graph, 4, 3), 2);
    const y = graph.result(4, 2, [x]);
    graph.emit(graph.matrix.copy(addressOf(y), addressOf(x), 8));
    graph.onBackward(y, (dy) => graph.emit(graph.matrix.axpy(graph.gradient(x), dy, 2, 8)));
    return errorOf(graph, y);
  };
  expect(gradientError(build)).toBeGreaterThan(0.3);
});
