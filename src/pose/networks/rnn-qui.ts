// The recurrent network of Quivira et al. (2018), at the size that Rolandino et al. (2024) gave it.
import { z } from 'zod';
import type { Graph, Value } from '../../learn/graph.ts';
import { reshape, sliceColumns } from '../../learn/layers.ts';
import { lstm } from '../../learn/sequence.ts';
import { type ComparisonOptions, comparisonNetwork, comparisonSpec } from './emg-only.ts';
import type { NetworkShape } from './network.ts';
import { scheduleSchema } from './window-training.ts';
import { checkedWidth, tapsSchema, widthSchema } from './windows.ts';

const schema = z.object({
  emg: tapsSchema,
  hidden: widthSchema.multipleOf(4),
  layers: z.int().min(1).max(16),
  training: scheduleSchema,
});
export type RnnSpec = z.infer<typeof schema>;

/** The width is rounded up to a multiple of four. */
export function rnnSpec(shape: NetworkShape, options: ComparisonOptions & { layers?: number } = {}): RnnSpec {
  const { width = 224, layers = 1 } = options;
  return { ...comparisonSpec(shape, options), hidden: 4 * Math.ceil(checkedWidth(width) / 4), layers };
}

function features(graph: Graph, emg: Value, { emg: { taps }, hidden, layers }: RnnSpec): Value {
  let x = reshape(emg, emg.columns / taps);
  for (let layer = 0; layer < layers; layer++) x = lstm(graph, `lstm.${layer}`, x, taps, hidden);
  return sliceColumns(graph, reshape(x, taps * hidden), (taps - 1) * hidden, hidden);
}

export const rnnQui = comparisonNetwork(
  schema,
  features,
  ({ hidden, layers }) => `RNN-Qui: ${layers} x LSTM ${hidden} over the taps`,
);
