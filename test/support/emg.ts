import { createRandom } from '../../src/core/random.ts';
import { range, standardDeviation } from '../../src/core/summary.ts';
import { Filter } from '../../src/signal/filter.ts';
import { highPass, lowPass } from '../../src/signal/filter-design.ts';

export const RATE = 2048;

export function whiteNoise(samples, ...keys) {
  const random = createRandom(1, ...keys);
  const noise = new Float32Array(samples);
  for (let i = 0; i < samples; i++) noise[i] = random.normal();
  return noise;
}

/** Noise of RMS 1 with the spectrum of a muscle. */
export function muscleNoise(samples, ...keys) {
  const sections = [...highPass(2, 40, RATE), ...lowPass(2, 150, RATE)];
  const [shaped] = new Filter(1, { sections }).process([whiteNoise(samples, ...keys)]);
  const size = standardDeviation(shaped);
  return shaped.map((value) => value / size);
}

/** A line of electrodes over overlapping sources, about 100 uV, with 3 uV of amplifier noise. */
export function coherentChannels(channels, samples, seed = 0) {
  const sources = range(Math.ceil(channels / 2) + 3).map((source) => muscleNoise(samples, seed, 'source', source));
  return range(channels).map((channel) => {
    const data = whiteNoise(samples, seed, 'amplifier', channel).map((value) => 3 * value);
    for (const [index, source] of sources.entries()) {
      const gain = 60 * Math.exp(-(((2 * index - 2 - channel) / 4) ** 2));
      for (let i = 0; gain > 0.1 && i < samples; i++) data[i] += gain * source[i];
    }
    return data;
  });
}

export function emgRecording(data, extra = {}) {
  const channels = data.map((_, index) => ({ name: `emg${index + 1}`, unit: 'uV', kind: 'emg' }));
  const samples = data[0].length;
  return { source: 'test', format: 'test', rate: RATE, samples, channels, events: [], warnings: [], data, ...extra };
}
