import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { presetLayout } from '../../src/core/layout-presets.ts';
import { meanSquaredError } from '../../src/learn/losses.ts';
import { cnnOls, cnnSpec } from '../../src/pose/networks/cnn-ols.ts';
import { ridge } from '../../src/pose/networks/ridge.ts';
import { rnnQui, rnnSpec } from '../../src/pose/networks/rnn-qui.ts';
import { transformerSpec, trfPut } from '../../src/pose/networks/trf-put.ts';
import { fillNormal, gradientError } from '../support/gradients.ts';
import { largestGap, meanCorrelation, predictOn, syntheticFrames, trainOn } from './network-support.ts';

const shape = { channels: 6, joints: 2, frameRate: 81.92, layout: presetLayout('ring-3x2') };
const small = { emgSeconds: 0.2, layers: 2, rate: 3e-3, epochs: 2 };

test('the sizes are as printed', () => {
  const paper = { channels: 96, joints: 24, frameRate: 81.92, layout: presetLayout('rpc-net') };
  const { image, convolutions, dense, emg } = cnnSpec(paper);
  expect([emg.taps, image.length, image[0].length]).toEqual([16, 6, 16]);
  expect([...convolutions.map(({ filters }) => filters), ...dense]).toEqual([128, 192, 192, 192, 1536, 1536, 384]);
  expect(rnnSpec(paper).hidden).toBe(224);
  expect(transformerSpec(paper)).toMatchObject({ width: 96, layers: 12 });
});

test('the image follows the layout', () => {
  expect(cnnSpec(shape).image).toEqual([
    [0, 2, 4],
    [1, 3, 5],
  ]);
  const layout = { ...shape.layout, electrodes: shape.layout.electrodes.slice(1) };
  expect(cnnSpec({ ...shape, channels: 5, layout }).image).toEqual([
    [-1, 1, 3],
    [0, 2, 4],
  ]);
  expect(cnnSpec({ ...shape, layout: undefined }).image).toEqual([[0, 1, 2, 3, 4, 5]]);
});

describe.each([
  ['CNN-Ols', cnnOls, cnnSpec(shape, { ...small, width: 7 })],
  ['RNN-Qui', rnnQui, rnnSpec(shape, { ...small, width: 12 })],
  ['TRF-Put', trfPut, transformerSpec(shape, { ...small, width: 10 })],
])('%s', (_name, network, spec) => {
  test('gradients match finite differences', () => {
    const [member] = network.model(spec, shape).members;
    const error = gradientError((graph) => {
      const emg = graph.input(3, spec.emg.taps * shape.channels);
      fillNormal(emg.data);
      const loss = meanSquaredError(graph, member.build(graph, emg));
      fillNormal(loss.target, 'target');
      return loss;
    }, 6);
    expect(error).toBeLessThan(0.02);
  });

  test('learns, and resumes on other threads to the same bits', () => {
    const data = syntheticFrames(shape, 905);
    let resume: unknown;
    const afterStep = (step, steps, _loss, snapshot) => {
      if (step < steps) resume = { step, tensors: snapshot() };
    };
    const weights = trainOn(network, network.schema.parse(spec), shape, data, { afterStep });
    const { emg, angles } = syntheticFrames(shape, 400, 'test');
    expect(meanCorrelation(predictOn(network, spec, shape, weights, emg), angles)).toBeGreaterThan(0.9);
    expect(trainOn(network, spec, shape, data, { threads: 2, resume })).toEqual(weights);
  });
});

// 70 copies of the examples have the same moments, and are summed in two pieces.
test.each([1, 70])('ridge regression matches scikit-learn, on %i copies of the data', (copies) => {
  const fixture = JSON.parse(readFileSync(new URL('../fixtures/networks/layers.json', import.meta.url), 'utf8')).ridge;
  const spec = { emg: { taps: 3, stride: 2 }, penalty: 0.1 };
  const data = { ...fixture, runs: Array(copies).fill({ from: 0, to: 40 }) };
  const losses = [];
  const afterStep = (_step, _steps, loss) => losses.push(loss);
  const weights = trainOn(ridge, spec, { channels: 2, joints: 2, frameRate: 40 }, data, { afterStep });
  expect(largestGap(weights['output.weight'], fixture.weight)).toBeLessThan(1e-4);
  expect(largestGap(weights['output.bias'], fixture.bias)).toBeLessThan(1e-4);
  expect(largestGap(losses, [fixture.error])).toBeLessThan(1e-5);
});
