import type { Graph, Value } from './graph.ts';
import { addressOf } from './layers.ts';

export interface Loss<Target = unknown> {
  /** For the caller to fill. */
  target: Target;
  /** One a row, 1 at first. 0 leaves a row out; the mean still divides by all rows. */
  weights: Float32Array;
  /** Holds the loss after a forward pass. */
  value: Float64Array;
}

function addLoss<Target extends ArrayBufferView>(
  graph: Graph,
  kernel: 'squaredError' | 'crossEntropy',
  output: Value,
  target: Target,
  scale: number,
): Loss<Target> {
  const weights = graph.buffer(output.rows).fill(1);
  const value = graph.workspace.f64(1);
  const slope = graph.buffer(output.data.length);
  const arrays = [
    value.byteOffset,
    slope.byteOffset,
    addressOf(output),
    target.byteOffset,
    weights.byteOffset,
  ] as const;
  graph.emit(graph.layers[kernel](...arrays, output.rows, output.columns, scale));
  graph.addLoss(output, slope);
  return { target, weights, value };
}

/** The mean over all values, times `share`. Each of n shards of a batch takes a share of 1/n. */
export function meanSquaredError(graph: Graph, output: Value, share = 1): Loss<Float32Array> {
  return addLoss(graph, 'squaredError', output, graph.buffer(output.data.length), share / output.data.length);
}

/** Softmax and cross-entropy against each row's class number: the mean over the rows, times `share`. */
export function crossEntropy(graph: Graph, logits: Value, share = 1): Loss<Int32Array> {
  return addLoss(graph, 'crossEntropy', logits, graph.workspace.i32(logits.rows), share / logits.rows);
}
