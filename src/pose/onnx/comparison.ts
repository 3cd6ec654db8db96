// The comparison networks and ridge regression as ONNX nodes.
import { NORM_EPSILON } from '../../learn/image.ts';
import type { CnnSpec } from '../networks/cnn-ols.ts';
import type { NetworkShape } from '../networks/network.ts';
import type { RidgeSpec } from '../networks/ridge.ts';
import type { RnnSpec } from '../networks/rnn-qui.ts';
import type { TransformerSpec } from '../networks/trf-put.ts';
import type { StepGraph } from './step-graph.ts';

const epsilon = { float: NORM_EPSILON };

export function ridgeNodes(graph: StepGraph, frame: string, { emg }: RidgeSpec, shape: NetworkShape): string {
  const taps = graph.reshape(graph.taps(frame, emg, shape.channels), 1, -1);
  return graph.dense('output', taps, emg.taps * shape.channels, shape.joints);
}

export function cnnNodes(graph: StepGraph, frame: string, spec: CnnSpec, shape: NetworkShape): string {
  const [height, width] = [spec.image.length, spec.image[0].length];
  let depth = spec.emg.taps;
  // An empty pixel reads channel -1, which is this added column of zeros.
  const padded = graph.op('Pad', [graph.taps(frame, spec.emg, shape.channels), graph.ints([0, 0, 0, 1])]);
  let x = graph.reshape(
    graph.op('Gather', [padded, graph.ints(spec.image.flat())], { axis: 1 }),
    1,
    depth,
    height,
    width,
  );
  for (const [layer, { filters, kernel }] of spec.convolutions.entries()) {
    const stored = graph.stored(`conv.${layer}.weight`, [filters, kernel, kernel, depth]);
    const weight = graph.op('Transpose', [stored], { perm: [0, 3, 1, 2] });
    x = graph.op('Conv', [x, weight, graph.stored(`conv.${layer}.bias`, [filters])], {
      pads: Array(4).fill((kernel - 1) / 2),
    });
    const norm = ['weight', 'bias', 'mean', 'variance'].map((part) => graph.stored(`norm.${layer}.${part}`, [filters]));
    x = graph.op('Relu', [graph.op('BatchNormalization', [x, ...norm], { epsilon })]);
    depth = filters;
  }
  x = graph.reshape(graph.op('Transpose', [x], { perm: [0, 2, 3, 1] }), 1, -1);
  const sizes = [height * width * depth, ...spec.dense];
  for (const [layer, size] of spec.dense.entries()) x = graph.dense(`dense.${layer}`, x, sizes[layer], size, true);
  return graph.dense('output', x, sizes[spec.dense.length], shape.joints);
}

export function rnnNodes(graph: StepGraph, frame: string, spec: RnnSpec, shape: NetworkShape): string {
  const { hidden, emg } = spec;
  // ONNX orders the gates as input, output, forget and candidate.
  const reordered = (name: string, columns: number): string => {
    const gates = graph.op('Gather', [graph.stored(name, [4, hidden, columns]), graph.ints([0, 3, 1, 2])]);
    return graph.reshape(gates, 1, 4 * hidden, columns);
  };
  let x = graph.taps(frame, emg, shape.channels);
  for (let layer = 0; layer < spec.layers; layer++) {
    const inputs = layer === 0 ? shape.channels : hidden;
    const weights = [reordered(`lstm.${layer}.input.weight`, inputs), reordered(`lstm.${layer}.recurrent`, hidden)];
    const bias = graph.reshape(reordered(`lstm.${layer}.input.bias`, 1), 1, -1);
    const biases = graph.op('Pad', [bias, graph.ints([0, 0, 0, 4 * hidden])]);
    x = graph.op('LSTM', [graph.reshape(x, emg.taps, 1, inputs), ...weights, biases], { hidden_size: hidden });
  }
  return graph.dense(
    'output',
    graph.reshape(graph.slice(x, 0, emg.taps - 1, emg.taps), 1, hidden),
    hidden,
    shape.joints,
  );
}

export function transformerNodes(graph: StepGraph, frame: string, spec: TransformerSpec, shape: NetworkShape): string {
  const { width, heads, feedForward, regression } = spec;
  const { taps } = spec.emg;
  const addAndNorm = (name: string, x: string, change: string): string => {
    const norm = ['weight', 'bias'].map((part) => graph.stored(`${name}.${part}`, [width]));
    return graph.op('LayerNormalization', [graph.op('Add', [x, change]), ...norm], { epsilon });
  };
  const byHead = (x: string, perm: number[]): string =>
    graph.op('Transpose', [graph.reshape(x, taps, heads, width / heads)], { perm });

  const tokens = graph.dense('embedding', graph.taps(frame, spec.emg, shape.channels), shape.channels, width);
  let x = graph.op('Add', [tokens, graph.stored('positions', [taps, width])]);
  for (let layer = 0; layer < spec.layers; layer++) {
    const name = `encoder.${layer}`;
    const [query, key, value] = graph.split(graph.dense(`${name}.attention.input`, x, width, 3 * width), 3, width);
    const scores = graph.op('MatMul', [byHead(query, [1, 0, 2]), byHead(key, [1, 2, 0])]);
    const shares = graph.op('Softmax', [graph.op('Mul', [scores, Math.sqrt(heads / width)])]);
    const mixed = graph.op('Transpose', [graph.op('MatMul', [shares, byHead(value, [1, 0, 2])])], { perm: [1, 0, 2] });
    x = addAndNorm(
      `${name}.norm1`,
      x,
      graph.dense(`${name}.attention.output`, graph.reshape(mixed, taps, width), width, width),
    );
    const wide = graph.dense(`${name}.widen`, x, width, feedForward, true);
    x = addAndNorm(`${name}.norm2`, x, graph.dense(`${name}.narrow`, wide, feedForward, width));
  }
  const features = graph.dense('regression', graph.reshape(x, 1, -1), taps * width, regression, true);
  return graph.dense('output', features, regression, shape.joints);
}
