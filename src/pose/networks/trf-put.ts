// The transformer of Putro et al. (2024), at the size that Rolandino et al. (2024) gave it.
import { z } from 'zod';
import type { Graph, Value } from '../../learn/graph.ts';
import { add, dense, reshape } from '../../learn/layers.ts';
import { layerNorm, selfAttention } from '../../learn/sequence.ts';
import { type ComparisonOptions, comparisonNetwork, comparisonSpec } from './emg-only.ts';
import type { NetworkShape } from './network.ts';
import { scheduleSchema } from './window-training.ts';
import { checkedWidth, tapsSchema, widthSchema } from './windows.ts';

const schema = z
  .object({
    emg: tapsSchema,
    width: widthSchema,
    heads: widthSchema,
    layers: z.int().min(1).max(64),
    feedForward: widthSchema,
    /** The hidden layer of the regression block. */
    regression: widthSchema,
    training: scheduleSchema,
  })
  .refine(({ width, heads }) => width % heads === 0, 'the heads must divide the width');
export type TransformerSpec = z.infer<typeof schema>;

export function transformerSpec(
  shape: NetworkShape,
  options: ComparisonOptions & { layers?: number } = {},
): TransformerSpec {
  const { layers = 12 } = options;
  const width = checkedWidth(options.width ?? 96);
  const heads = [4, 2].find((count) => width % count === 0) ?? 1;
  return { ...comparisonSpec(shape, options), width, heads, layers, feedForward: 4 * width, regression: 4 * width };
}

function features(graph: Graph, emg: Value, spec: TransformerSpec): Value {
  const { taps } = spec.emg;
  const { width } = spec;
  const tokens = dense(graph, 'embedding', reshape(emg, emg.columns / taps), width);
  let x = add(graph, tokens, graph.parameter('positions', taps, width, { bound: 0.02 }));
  for (let layer = 0; layer < spec.layers; layer++) {
    const name = `encoder.${layer}`;
    x = layerNorm(
      graph,
      `${name}.norm1`,
      add(graph, x, selfAttention(graph, `${name}.attention`, x, taps, spec.heads)),
    );
    const wide = dense(graph, `${name}.widen`, x, spec.feedForward, 'relu');
    x = layerNorm(graph, `${name}.norm2`, add(graph, x, dense(graph, `${name}.narrow`, wide, width)));
  }
  return dense(graph, 'regression', reshape(x, taps * width), spec.regression, 'relu');
}

export const trfPut = comparisonNetwork(
  schema,
  features,
  ({ layers, width, heads, regression }) =>
    `TRF-Put: ${layers} encoder layers of ${width} with ${heads} heads → ${regression}`,
);
