// Layers for sequences: a value has one row a step, and an example's `steps` rows follow each other.
import { sequenceKernels } from '../compute/generated/sequence.ts';
import type { Graph, Value } from './graph.ts';
import { NORM_EPSILON } from './image.ts';
import { addressOf, dense } from './layers.ts';
import { byFanIn } from './parameters.ts';

/** The state after each step, from a zero state. The gates are in PyTorch's order; `size` is a multiple of four. */
export function lstm(graph: Graph, name: string, x: Value, steps: number, size: number): Value {
  const input = dense(graph, `${name}.input`, x, 4 * size);
  const weight = graph.parameter(`${name}.recurrent`, 4 * size, size, byFanIn(size));
  const y = graph.result(x.rows, size, [input]);
  const [cells, gates] = [size, 4 * size].map((width) => graph.buffer(x.rows * width).byteOffset);
  const rest = [cells, gates, addressOf(weight), x.rows / steps, steps, size] as const;
  const plan = graph.workspace.planner(sequenceKernels);
  graph.emit(graph.matrix.copy(gates, addressOf(input), input.data.length), plan.lstm(addressOf(y), ...rest));
  graph.onBackward(y, (dy) => {
    // The kernel writes into the states, which a later layer's factored gradient may still need.
    const states = graph.buffer(y.data.length).byteOffset;
    const carried = graph.buffer((x.rows / steps) * size).byteOffset;
    graph.emit(
      graph.matrix.copy(states, addressOf(y), y.data.length),
      plan.lstmBackward(dy, graph.gradient(weight), carried, states, ...rest),
    );
    graph.addGradient(input, gates);
  });
  return y;
}

/** Multi-head self-attention within each example, with its input and output projections. */
export function selfAttention(graph: Graph, name: string, x: Value, steps: number, heads: number): Value {
  const { rows, columns } = x;
  const packed = dense(graph, `${name}.input`, x, 3 * columns);
  const y = graph.result(rows, columns, [packed]);
  const shares = graph.buffer(rows * heads * steps).byteOffset;
  const rest = [shares, addressOf(packed), rows / steps, steps, columns, heads] as const;
  const { attend, attendBackward } = graph.workspace.planner(sequenceKernels);
  graph.emit(attend(addressOf(y), ...rest));
  graph.onBackward(y, (dy) =>
    graph.emit(attendBackward(graph.gradient(packed), dy, graph.buffer(steps * steps).byteOffset, ...rest)),
  );
  return dense(graph, `${name}.output`, y, columns);
}

/** Normalises each row. */
export function layerNorm(graph: Graph, name: string, x: Value): Value {
  const { rows, columns } = x;
  const gain = graph.parameter(`${name}.weight`, 1, columns, { value: 1 });
  const bias = graph.parameter(`${name}.bias`, 1, columns, { value: 0 });
  const y = graph.result(rows, columns, [x, gain]);
  const kept = [graph.buffer(rows * columns).byteOffset, graph.buffer(rows).byteOffset] as const;
  const plan = graph.workspace.planner(sequenceKernels);
  const [atX, atY, atGain, atBias] = [x, y, gain, bias].map(addressOf);
  graph.emit(plan.layerNorm(atY, ...kept, atX, atGain, atBias, rows, columns, NORM_EPSILON));
  graph.onBackward(y, (dy) => {
    graph.emit(
      graph.layers.sumRows(graph.gradient(bias), dy, rows, columns),
      plan.layerNormBackward(dy, graph.gradient(gain), ...kept, atGain, rows, columns),
    );
    graph.addGradient(x, dy);
  });
  return y;
}
