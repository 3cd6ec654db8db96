// The default network as ONNX nodes.
import { range } from '../../core/summary.ts';
import type { NetworkShape } from '../networks/network.ts';
import { memberPrefix, type RecurrentSpec } from '../networks/recurrent-graph.ts';
import type { StepGraph } from './step-graph.ts';

export function recurrentNodes(graph: StepGraph, frame: string, spec: RecurrentSpec, shape: NetworkShape): string {
  const { span, trunk, state: width, head } = spec;
  const chains = 2 * span;
  const meanRow = (rows: string): string => graph.op('ReduceMean', [rows], { axes: [0] });
  const recent = graph.recent(frame, chains, shape.channels);
  const spans = [graph.slice(recent, 0, span, chains), graph.slice(recent, 0, 0, span)];
  const input = graph.op('Concat', spans.map(meanRow), { axis: 1 });

  const outputs = range(spec.members).map((member) => {
    const prefix = memberPrefix(member);
    const states = graph.queue(chains, width);
    const state = graph.slice(states.value, 0, 0, 1);
    const features = graph.dense(`${prefix}trunk`, input, 2 * shape.channels, trunk, true);
    const driven = graph.split(graph.dense(`${prefix}gru.input`, features, trunk, 3 * width), 3, width);
    const weight = graph.stored(`${prefix}gru.recurrent`, [width, 3 * width]);
    const recalled = graph.split(graph.op('MatMul', [state, weight]), 3, width);
    const [reset, update] = [0, 1].map((gate) =>
      graph.op('Sigmoid', [graph.op('Add', [driven[gate], recalled[gate]])]),
    );
    const candidate = graph.op('Tanh', [graph.op('Add', [driven[2], graph.op('Mul', [reset, recalled[2]])])]);
    const next = graph.op('Add', [candidate, graph.op('Mul', [update, graph.op('Sub', [state, candidate])])]);
    states.push(next);
    return graph.dense(`${prefix}angles`, graph.dense(`${prefix}head`, next, width, head, true), head, shape.joints);
  });
  return meanRow(graph.recent(meanRow(graph.op('Concat', outputs, { axis: 0 })), chains, shape.joints));
}
