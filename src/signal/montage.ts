import { MyoloomError } from '../core/errors.ts';
import { gridLayout, type Layout } from '../core/layout.ts';
import {
  blocksOf,
  channelsOfKind,
  infoOf,
  type RecordingSource,
  type RecordingStream,
  type Samples,
} from '../core/recording.ts';
import { conversionFactor } from '../core/units.ts';

export const MONTAGES = ['single', 'double'] as const;
export type Montage = (typeof MONTAGES)[number];
export const DIRECTIONS = ['along', 'around'] as const;
export type Direction = (typeof DIRECTIONS)[number];

const WEIGHTS: Record<Montage, number[]> = { single: [-1, 1], double: [1, -2, 1] };

/** Every run of `length` adjacent electrodes of one grid, as channel numbers. */
function runsOf(layout: Layout, direction: Direction, length: number): number[][] {
  const place = (grid: number | undefined, around: number, along: number): string => `${grid ?? 0}/${around}/${along}`;
  const channelAt = new Map(layout.electrodes.map(({ grid, around, along }, i) => [place(grid, around, along), i]));
  const wraps = layout.ring && layout.around > length;
  return layout.electrodes.flatMap(({ grid, around, along }) => {
    const run = Array.from({ length }, (_, step) => {
      if (direction === 'along') return channelAt.get(place(grid, around, along + step));
      return channelAt.get(place(grid, wraps ? (around + step) % layout.around : around + step, along));
    });
    return run.every((channel) => channel !== undefined) ? [run] : [];
  });
}

/**
 * Single or double differences of adjacent EMG channels, each placed at its first electrode. Without a layout the
 * channels are taken as one line. Other kinds of channel are left out.
 */
export function differential(source: RecordingSource, montage: Montage, direction?: Direction): RecordingStream {
  const emg = channelsOfKind(source, 'emg');
  const layout = source.layout ?? gridLayout('line', 1, emg.length, false);
  const axis = direction ?? (layout.along === 1 ? 'around' : 'along');
  const weights = WEIGHTS[montage];
  const runs = runsOf(layout, axis, weights.length);
  if (runs.length === 0 || source.envelope) {
    const need = source.envelope ? 'raw EMG, not an envelope' : `${weights.length} adjacent electrodes ${axis} the arm`;
    throw new MyoloomError('input', `${source.source}: a ${montage} differential needs ${need}`);
  }
  const terms = runs.map((run) => run.map((channel) => emg[channel]));
  const unitOf = (channel: number): string => source.channels[channel].unit;
  const derive = (data: Samples[], term: number[]): Samples => {
    const derived = new Float64Array(data[term[0]].length);
    for (const [step, channel] of term.entries()) {
      const weight = weights[step] * (conversionFactor(unitOf(channel), unitOf(term[0])) ?? 1);
      const samples = data[channel];
      for (let i = 0; i < derived.length; i++) derived[i] += weight * samples[i];
    }
    return derived;
  };
  const electrodes = runs.map(([first]) => layout.electrodes[first]);
  const extent = 1 + electrodes.reduce((last, electrode) => Math.max(last, electrode[axis]), 0);
  const assumed = `${source.source} has no layout, so its channels are taken as one line of electrodes, in order`;
  return {
    ...infoOf(source),
    channels: terms.map((term) => ({
      name: term.map((channel) => source.channels[channel].name).join(' / '),
      unit: unitOf(term[0]),
      kind: 'emg',
    })),
    layout: { ...layout, name: `${layout.name}, ${montage} differential`, [axis]: extent, electrodes },
    warnings: source.layout ? source.warnings : [...source.warnings, assumed],
    *blocks() {
      for (const block of blocksOf(source)) yield { ...block, data: terms.map((term) => derive(block.data, term)) };
    },
  };
}
