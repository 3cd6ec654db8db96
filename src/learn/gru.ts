import { gruKernels } from '../compute/generated/gru.ts';
import type { Graph, Value } from './graph.ts';
import { addressOf, dense } from './layers.ts';
import { byFanIn } from './parameters.ts';

export interface Gru {
  /** The state after each time step. */
  states: Value;
  /** The state before the first step, one row a sequence. It is zero unless the caller fills it. */
  initial: Float32Array;
}

/**
 * A gated recurrent unit (Cho et al., 2014) with the reset gate after the recurrent product, as in PyTorch and in
 * ONNX's `linear_before_reset`. Row `t * sequences + s` of `x` is step t of sequence s. `width` is a multiple of 4.
 * `NAME.input` is a dense layer to the reset, update and candidate gates; `NAME.recurrent` is width by 3 width.
 */
export function gru(graph: Graph, name: string, x: Value, sequences: number, width: number): Gru {
  const wide = 3 * width;
  const steps = x.rows / sequences;
  const gates = dense(graph, `${name}.input`, x, wide);
  const weight = graph.parameter(`${name}.recurrent`, width, wide, byFanIn(width));
  const history = graph.buffer((x.rows + sequences) * width);
  const states = { ...graph.result(0, width, [gates]), rows: x.rows, data: history.subarray(sequences * width) };
  const recalled = graph.buffer(x.rows * wide).byteOffset;
  const { gruStep, gruStepBackward } = graph.workspace.planner(gruKernels);
  const { gemm } = graph.matrix;
  const atWeight = addressOf(weight);
  const [stateBytes, gateBytes] = [4 * sequences * width, 4 * sequences * wide];
  const stepAt = (t: number): [state: number, gates: number, recalled: number] => [
    history.byteOffset + t * stateBytes,
    addressOf(gates) + t * gateBytes,
    recalled + t * gateBytes,
  ];

  for (let t = 0; t < steps; t++) {
    const [state, gate, recall] = stepAt(t);
    graph.emit(
      gemm(0, 0, sequences, wide, width, 1, state, width, atWeight, wide, 0, recall, wide),
      gruStep(state + stateBytes, state, gate, recall, sequences, width),
    );
  }
  graph.onBackward(states, (dStates) => {
    // The gates feed nothing else, so their gradient is overwritten.
    const dGates = graph.claim(gates).address;
    const unused = graph.buffer(sequences * width).byteOffset;
    for (let t = steps - 1; t >= 0; t--) {
      const [state, gate, recall] = stepAt(t);
      const dNext = dStates + t * stateBytes;
      const dState = t > 0 ? dNext - stateBytes : unused;
      graph.emit(gruStepBackward(dNext, dState, dGates + t * gateBytes, state, gate, recall, sequences, width));
      if (t > 0) graph.emit(gemm(0, 1, sequences, width, wide, 1, recall, wide, atWeight, wide, 1, dState, width));
    }
    const { address, beta } = graph.claim(weight);
    graph.emit(gemm(1, 0, width, wide, x.rows, 1, history.byteOffset, width, recalled, wide, beta, address, wide));
  });
  return { states, initial: history.subarray(0, sequences * width) };
}
