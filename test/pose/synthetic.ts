import { createRandom } from '../../src/core/random.ts';
import { range } from '../../src/core/summary.ts';

/** Two joints that swing slowly, each with a flexor and an extensor whose noise grows with the angle. */
export function swingingJoints({ seed = 1, seconds = 40, rate = 500 } = {}) {
  const random = createRandom(seed, 'swing');
  const samples = seconds * rate;
  const angles = [0.23, 0.37].map((hz) => {
    const phase = random.uniform(0, 6);
    return Float32Array.from({ length: samples }, (_, i) => 40 * Math.sin((2 * Math.PI * hz * i) / rate + phase));
  });
  const emg = range(4).map((c) => angles[c >> 1].map((angle) => random.normal(0, 50 + (c % 2 ? angle : -angle))));
  return {
    source: 'swing.csv',
    format: 'synthetic',
    rate,
    samples,
    channels: [
      ...range(4).map((c) => ({ name: `emg${c + 1}`, unit: 'uV', kind: 'emg' })),
      ...['angle_a', 'angle_b'].map((name) => ({ name, unit: 'deg', kind: 'angle' })),
    ],
    data: [...emg, ...angles],
    repetitions: Int32Array.from({ length: samples }, (_, i) => 1 + Math.floor((5 * i) / samples)),
    events: [],
    warnings: [],
  };
}

export const QUICK = { steps: 40, batch: 4, width: 16, threads: 1 };
