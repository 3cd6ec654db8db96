import { expect, test } from 'vitest';
import { gru } from '../../src/learn/gru.ts';
import { dense } from '../../src/learn/layers.ts';
import { meanSquaredError } from '../../src/learn/losses.ts';
import { fillNormal, gradientError } from '../support/gradients.ts';

test('a GRU has the gradient of finite differences, through time and into its input', () => {
  const error = gradientError((graph) => {
    const input = graph.input(3 * 7, 5);
    const loss = meanSquaredError(graph, gru(graph, 'gru', dense(graph, 'trunk', input, 6), 3, 8).states);
    fillNormal(input.data, 'input', 3);
    fillNormal(loss.target, 'target');
    return loss;
  }, 60);
  expect(error).toBeLessThan(0.005);
});
