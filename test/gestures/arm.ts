import { gridLayout } from '../../src/core/layout.ts';
import { createRandom } from '../../src/core/random.ts';

export const RATE = 500;
export const LABELS = ['Rest', 'Fist', 'Open, wide', 'Point'];
/** Each gesture's bumps of activity: where around the arm, from 0 to 1, and how strong. */
const BUMPS = [
  [],
  [
    [0.1, 20],
    [0.45, 8],
  ],
  [
    [0.6, 15],
    [0.8, 6],
  ],
  [[0.3, 12]],
];

/**
 * Noise on a ring whose amplitude follows a closed form, so that the true turn, gain and effort are known.
 * Electrode a lies where electrode a + turn would.
 */
export function arm({
  seed = 1,
  channels = 8,
  turn = 0,
  gain = () => 1,
  effort = 1,
  order = [0, 1, 2, 3],
  rounds = 2,
  hold = 1.5,
  late = 0,
  offset = 0,
  hum = 0,
  names = LABELS,
} = {}) {
  const random = createRandom(seed);
  const stretch = hold * RATE;
  const samples = rounds * order.length * stretch;
  const labelAt = (i) => order[Math.floor(Math.max(0, i) / stretch) % order.length];
  const data = Array.from({ length: channels }, (_, c) => {
    const place = (c + turn) / channels;
    const muscle = BUMPS.map((bumps) =>
      bumps.reduce(
        (total, [at, size]) => total + effort * size * Math.exp(3 * (Math.cos(2 * Math.PI * (place - at)) - 1)),
        0,
      ),
    );
    return new Float64Array(samples).map(
      (_, i) =>
        gain(c) * Math.hypot(1, muscle[labelAt(i - late * RATE)]) * random.normal() +
        offset +
        hum * Math.sin((2 * Math.PI * 60 * i) / RATE + c),
    );
  });
  return {
    source: `arm${seed}`,
    format: 'test',
    rate: RATE,
    samples,
    channels: data.map((_, c) => ({ name: `emg${c + 1}`, unit: 'uV', kind: 'emg' })),
    layout: gridLayout(`ring-${channels}x1`, channels, 1, true),
    labelNames: names,
    events: [],
    warnings: [],
    data,
    labels: new Int32Array(samples).map((_, i) => labelAt(i)),
  };
}
