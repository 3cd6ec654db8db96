import { join } from 'node:path';
import { range } from '../../src/core/summary.ts';
import { readRecording } from '../../src/files/recordings.ts';
import { compareUnits } from '../../src/units/agreement.ts';
import { decompose } from '../../src/units/decompose.ts';
import type { Measurement, Suite } from '../harness.ts';

const FILES = ['iso_2kg_bicipite', 'iso_6kg_tricipite_nosat', 'iso_6kg_tricipite_sat'];
const BAD_CHANNEL = 5;
/** Every other electrode of each array; the second array's channels lie in the order 14 to 9, 16, 15. */
const HALVES = [
  [1, 3, 7, 14, 12, 10, 16],
  [2, 4, 6, 8, 13, 11, 9, 15],
];

/** Real signals have no truth. Two sets of channels that share no electrode are each other's check. */
export const suite: Suite = {
  names: ['decompose-real'],
  slow: true,
  async run({ threads, data }) {
    if (!data) throw new Error('set MYOLOOM_DATA to the folder of real recordings');
    const measured: Measurement[] = [];
    for (const file of FILES) {
      const recording = await readRecording(join(data, 'linear-array', `${file}.mat`), { rate: 2048, unit: 'mV' });
      const every = range(17).filter((channel) => channel > 0 && channel !== BAD_CHANNEL);
      const [all, first, second] = [every, ...HALVES].map((grid) =>
        decompose(recording, { threads, grids: [grid], keepBad: true }).units.map(({ discharges }) => discharges),
      );
      const add = (name: string, value: number, unit: string): number =>
        measured.push({ name: `${file}-${name}`, value, unit });
      add('all-channels', all.length, 'units');
      add('first-half', first.length, 'units');
      add('second-half', second.length, 'units');
      for (const { unit, reference, rate } of compareUnits(first, second, recording).matches) {
        if (reference !== undefined) add(`halves-unit-${unit + 1}`, rate, 'rate of agreement');
      }
    }
    return measured;
  },
};
