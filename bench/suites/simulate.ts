import { blocksOf } from '../../src/core/recording.ts';
import { LiveForearm } from '../../src/simulate/live-forearm.ts';
import { simulatePose } from '../../src/simulate/pose.ts';
import { simulateUnits } from '../../src/simulate/units.ts';
import { type Figure, medianMs, type Suite } from '../harness.ts';

const SECONDS = 30;

function pose(): void {
  for (const block of blocksOf(simulatePose({ seconds: SECONDS, hold: 2 }).recording)) void block;
}

/** As an emulated amplifier asks for it: 32 samples at a time, with a new gesture every two seconds. */
function live(): void {
  const forearm = new LiveForearm({ layout: 'ring-32x12' });
  const gestures = ['power_grasp', 'wrist_extension', 'rest', 'hand_open', 'wrist_flexion'];
  for (let packet = 0; packet < SECONDS * 64; packet++) {
    if (packet % 128 === 0) forearm.intend({ target: gestures[(packet / 128) % gestures.length], effort: 0.3 });
    forearm.next(32);
  }
}

/** Each run includes the set-up, on one thread. */
const WORK: [name: string, work: () => unknown, atLeast: number][] = [
  ['simulatePose', pose, 10],
  ['simulateUnits', () => simulateUnits({ seconds: SECONDS }), 10],
  ['simulateLive384', live, 1],
];

export const suite: Suite = {
  names: WORK.map(([name]) => name),
  run: () =>
    WORK.map(([name, work, atLeast]): Figure => {
      return { name, value: (1000 * SECONDS) / medianMs(work, 3), unit: 'times real time', atLeast };
    }),
};
