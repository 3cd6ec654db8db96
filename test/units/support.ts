import { createRandom } from '../../src/core/random.ts';
import { range } from '../../src/core/summary.ts';

export const recordingOf = (data, rate = 2048, extra = {}) => ({
  source: 'test.csv',
  format: 'csv',
  rate,
  samples: data[0].length,
  channels: data.map((_, i) => ({ name: `emg${i + 1}`, unit: 'uV', kind: 'emg' })),
  events: [],
  warnings: [],
  data,
  ...extra,
});

export function noise(channels, samples, seed = 1, sd = 1) {
  const random = createRandom(seed, 'noise');
  return range(channels).map(() => Float32Array.from({ length: samples }, () => random.normal(0, sd)));
}

export const VELOCITIES = [3.2, 4, 4.8, 3.6];
export const LAYOUT = {
  name: 'test',
  around: 2,
  along: 6,
  ring: false,
  alongMm: 8,
  electrodes: range(12).map((channel) => ({ around: Math.floor(channel / 6), along: channel % 6 })),
};

/**
 * Four units in closed form, which share nothing with the simulator: Mexican hats that travel down two columns at
 * known speeds. Unit u starts at (u + 1) / 2 s, and is largest on `channel` at its discharges. The force is 10 t.
 */
export function travellingUnits({ rate = 2048, seconds = 6, trial = 1 } = {}) {
  const samples = rate * seconds;
  const data = noise(12, samples, trial, 2);
  const truth = VELOCITIES.map((velocity, unit) => {
    const random = createRandom(trial, 'discharges', unit);
    const [width, direction] = [[1, 1.3, 0.9, 1.1][unit] / 1000, unit < 2 ? 1 : -1];
    const times = [];
    for (let at = (unit + 1) / 2; at < seconds - 0.1; at += random.normal(1, 0.12) / (16 - 2 * unit)) times.push(at);
    for (const [channel, { around, along }] of LAYOUT.electrodes.entries()) {
      const size = (around === unit % 2 ? 100 : 30) * (1 - 0.03 * Math.abs(along - 2));
      for (const time of times) {
        const centre = time + (direction * (along - 2) * 0.008) / velocity;
        for (let t = Math.round((centre - 0.008) * rate); t < (centre + 0.008) * rate; t++) {
          const x = (t / rate - centre) / width;
          data[channel][t] += size * (1 - x * x) * Math.exp((-x * x) / 2);
        }
      }
    }
    return times.map((time) => Math.round(time * rate));
  });
  const recording = recordingOf(data, rate, { layout: LAYOUT, simulated: true });
  recording.data.push(Float32Array.from({ length: samples }, (_, t) => (10 * t) / rate));
  recording.channels.push({ name: 'force', unit: '%MVC', kind: 'force' });
  return { recording, truth };
}

export const trainsOf = ({ units }) => units.map(({ discharges }) => discharges);
export const QUICK = { iterations: 32, threads: 1 };

/** More units than channels, each smaller than the last, so that the small ones show only once the large are gone. */
export function crowdedUnits(trial = 1) {
  const [rate, seconds] = [2048, 10];
  const data = noise(5, rate * seconds, trial, 1);
  const truth = range(9).map((unit) => {
    const [shape, random] = [createRandom(1, 'shape', unit), createRandom(trial, 'discharges', unit)];
    const times = [];
    for (let at = random.uniform(0.1, 0.2); at < seconds - 0.2; at += random.normal(1, 0.12) / (11 + unit))
      times.push(at);
    for (const channel of data) {
      const [size, delay, width] = [shape.normal(0, 200 * 0.72 ** unit), shape.uniform(-3, 3), shape.uniform(0.8, 1.4)];
      for (const time of times) {
        for (let t = Math.round((time - 0.012) * rate); t < (time + 0.012) * rate; t++) {
          const x = (1000 * (t / rate - time) - delay) / width;
          channel[t] += size * (1 - x * x) * Math.exp((-x * x) / 2);
        }
      }
    }
    return times.map((time) => Math.round(time * rate));
  });
  return { recording: recordingOf(data, rate, { simulated: true }), truth };
}
