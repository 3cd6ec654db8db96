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
