import { type Block, blocksOf, channelsOfKind, type RecordingSource } from '../core/recording.ts';
import { conversionFactor } from '../core/units.ts';

/** The EMG channels alone, all in the unit of the first. */
export function* emgBlocks(source: RecordingSource): Iterable<Block> {
  const emg = channelsOfKind(source, 'emg');
  const factors = emg.map(
    (channel) => conversionFactor(source.channels[channel].unit, source.channels[emg[0]].unit) ?? 1,
  );
  for (const block of blocksOf(source)) {
    const data = emg.map((channel, i) =>
      factors[i] === 1 ? block.data[channel] : block.data[channel].map((value) => value * factors[i]),
    );
    yield { ...block, data };
  }
}
