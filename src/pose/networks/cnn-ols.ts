// The convolutional network of Olsson et al. (2019), at the sizes that Rolandino et al. (2024) gave it.
import { z } from 'zod';
import { windowsKernels } from '../../compute/generated/windows.ts';
import { MyoloomError } from '../../core/errors.ts';
import { range } from '../../core/summary.ts';
import type { Graph, Value } from '../../learn/graph.ts';
import { batchNorm, conv2d, flatten, imagesOf } from '../../learn/image.ts';
import { activate, addressOf, dense } from '../../learn/layers.ts';
import { type ComparisonOptions, comparisonNetwork, comparisonSpec } from './emg-only.ts';
import type { NetworkShape } from './network.ts';
import { scheduleSchema } from './window-training.ts';
import { checkedWidth, tapsSchema, widthSchema } from './windows.ts';

const schema = z.object({
  emg: tapsSchema,
  /** The channel at each pixel, row by row; -1 where there is no electrode. */
  image: z
    .array(z.array(z.int().min(-1)).min(1))
    .min(1)
    .refine((rows) => rows.every(({ length }) => length === rows[0].length), 'its rows differ in length'),
  convolutions: z.array(z.object({ filters: widthSchema, kernel: z.literal([1, 3, 5, 7]) })).max(16),
  dense: z.array(widthSchema).max(16),
  training: scheduleSchema,
});
export type CnnSpec = z.infer<typeof schema>;

/** Rows run round the arm, and several arrays lie one below the other. With no layout, the channels make one row. */
function imageOf({ channels, layout }: NetworkShape): number[][] {
  if (layout?.electrodes.length !== channels) return [range(channels)];
  const rowOf = ({ along, grid = 0 }: { along: number; grid?: number }): number => grid * layout.along + along;
  const places = (positions: number[]): number[] => [...new Set(positions)].sort((a, b) => a - b);
  const rows = places(layout.electrodes.map(rowOf));
  const columns = places(layout.electrodes.map(({ around }) => around));
  const image = rows.map(() => columns.map(() => -1));
  for (const [channel, electrode] of layout.electrodes.entries()) {
    image[rows.indexOf(rowOf(electrode))][columns.indexOf(electrode.around)] = channel;
  }
  return image;
}

export function cnnSpec(shape: NetworkShape, options: ComparisonOptions = {}): CnnSpec {
  const width = checkedWidth(options.width ?? 192);
  const filters = [Math.ceil((2 * width) / 3), width, width, width];
  return {
    ...comparisonSpec(shape, options),
    image: imageOf(shape),
    convolutions: filters.map((count, layer) => ({ filters: count, kernel: layer < 2 ? 3 : 1 })),
    dense: [8 * width, 8 * width, 2 * width],
  };
}

/** The taps are the image's depth. */
function features(graph: Graph, emg: Value, spec: CnnSpec): Value {
  const { taps } = spec.emg;
  const channels = emg.columns / taps;
  if (spec.image.flat().some((channel) => channel >= channels)) {
    throw new MyoloomError('input', `the network's image names a channel beyond the ${channels} that it has`);
  }
  const places = spec.image
    .flat()
    .flatMap((channel) => range(taps).map((tap) => (channel < 0 ? -1 : tap * channels + channel)));
  const sources = graph.workspace.i32(places.length);
  sources.set(places);
  const arranged = graph.input(emg.rows, places.length);
  const { rearrange } = graph.workspace.planner(windowsKernels);
  graph.emit(rearrange(addressOf(arranged), addressOf(emg), sources.byteOffset, emg.rows, places.length, emg.columns));

  let images = imagesOf(arranged, spec.image.length, spec.image[0].length);
  for (const [layer, { filters, kernel }] of spec.convolutions.entries()) {
    const half = (kernel - 1) / 2;
    const { pixels } = conv2d(graph, `conv.${layer}`, images, {
      filters,
      kernel: [kernel, kernel],
      padding: [half, half],
    });
    images = { ...images, pixels: activate(graph, batchNorm(graph, `norm.${layer}`, pixels), 'relu') };
  }
  return spec.dense.reduce((x, width, layer) => dense(graph, `dense.${layer}`, x, width, 'relu'), flatten(images));
}

export const cnnOls = comparisonNetwork(schema, features, ({ image, convolutions, dense: widths }) => {
  const layers = convolutions.map(({ filters, kernel }) => `${filters} filters of ${kernel} x ${kernel}`);
  return `CNN-Ols: ${[`an image of ${image.length} x ${image[0].length}`, ...layers, ...widths].join(' → ')}`;
});
