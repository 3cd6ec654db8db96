import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.ts';
import { collect } from '../../src/core/recording.ts';
import { alignMarkers } from '../../src/hand/sync.ts';
import { joinMarkers } from '../../src/pose/with-markers.ts';
import { movingHand } from './moving-hand.ts';

const RATE = 2000;
const pulses = (seconds, rate, starts, width = 0.05) =>
  Float32Array.from(
    { length: seconds * rate },
    (_, i) => +starts.some((start) => i / rate >= start && i / rate < start + width),
  );
const emgWith = (sync) => ({
  source: 'emg.csv',
  format: 'csv',
  rate: RATE,
  samples: sync.length,
  channels: [
    { name: 'emg1', unit: 'uV', kind: 'emg' },
    { name: 'sync', unit: '', kind: 'sync' },
  ],
  data: [new Float32Array(sync.length), sync],
  events: [],
  warnings: [],
});
const markers = { source: 'hand.trc', rate: 100, frames: 2000 };

test('start and stop give the offset and the drift, as pulses or as a gate, either way up', () => {
  const real = (min, max) => fc.double({ min, max, noNaN: true });
  const property = fc.property(
    real(0.1, 3),
    real(-900, 900),
    fc.boolean(),
    fc.constantFrom(5, -3.3),
    (offset, drift, gate, volts) => {
      const length = 20 * (1 + drift / 1e6);
      const random = createRandom(1);
      const clean = gate ? pulses(24, RATE, [offset], length) : pulses(24, RATE, [offset, offset + length]);
      const found = alignMarkers(emgWith(clean.map((high) => volts * high + random.normal(1, 0.05))), markers);
      expect(Math.abs(found.offset - offset)).toBeLessThan(1 / RATE);
      expect(Math.abs(found.drift - drift)).toBeLessThan(1e6 / RATE / 20 + 1e-6);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 12 });
});

test('a train that both systems recorded is matched, though the EMG has more of it', () => {
  const train = [1, 4.3, 9.1, 12, 18.5];
  const emg = emgWith(pulses(26, RATE, [0.4, ...train.map((time) => 2.5 + 1.0005 * time), 25]));
  const found = alignMarkers(emg, { ...markers, sync: { rate: 1000, values: pulses(20, 1000, train) } });
  expect(found).toMatchObject({ method: 'pulse train', offset: expect.closeTo(2.5, 2) });
  expect(Math.abs(found.drift - 500)).toBeLessThan(50);
});

test('one pulse aligns the start and says that the drift is unknown', () => {
  expect(alignMarkers(emgWith(pulses(24, RATE, [1.5])), markers)).toMatchObject({
    offset: expect.closeTo(1.5, 3),
    drift: 0,
    warnings: [expect.stringContaining('only one sync pulse')],
  });
});

test('an absent, foreign or ambiguous pulse is named', () => {
  const random = createRandom(2);
  const flat = emgWith(new Float32Array(48000));
  expect(() => alignMarkers({ ...flat, channels: flat.channels.slice(0, 1) }, markers)).toThrow(
    /emg.csv has no sync channel/,
  );
  expect(() => alignMarkers(flat, markers)).toThrow(/sync has no sync pulse/);
  expect(() => alignMarkers(emgWith(flat.data[1].map(() => random.normal())), markers)).toThrow(/no sync pulse/);
  expect(() => alignMarkers(emgWith(pulses(24, RATE, [1, 19])), markers)).toThrow(
    /do not match .* 20.00 s in hand.trc/,
  );
  expect(() => alignMarkers(emgWith(pulses(24, RATE, [22])), markers)).toThrow(/do not match/);
  expect(() => alignMarkers(emgWith(pulses(46, RATE, [1, 21, 23, 43])), markers)).toThrow(/several places/);
  expect(alignMarkers(flat, markers, 'none')).toMatchObject({ offset: 0, drift: 0 });
});

test("joined angles lie on the EMG's clock, and are missing outside the capture", () => {
  const moving = movingHand({ frames: 500 });
  const [offset, stretch] = [0.7, 1.0015];
  const { recording } = joinMarkers(emgWith(pulses(6, RATE, [offset, offset + 5 * stretch])), moving.markers);
  const { data, channels, simulated } = collect(recording);
  expect([channels.length, channels[2].name, simulated]).toEqual([26, 'angle_wrist_pron', true]);
  for (const [joint, truth] of moving.angles.entries()) {
    const errors = truth.map((angle, frame) =>
      Math.abs(angle - data[2 + joint][Math.round((offset + (stretch * frame) / 100) * RATE)]),
    );
    expect(Math.max(...errors)).toBeLessThan(0.5);
  }
  expect([data[2][1390], data[2][11430]]).toEqual([Number.NaN, Number.NaN]);
});

test('a gap in the EMG moves neither the pulses nor the angles after it', () => {
  const moving = movingHand({ frames: 300 });
  const whole = emgWith(pulses(4, RATE, [0.5, 3.5]));
  const without = (values) => values.filter((_, sample) => sample < 3000 || sample >= 3800);
  const cut = { ...emgWith(without(whole.data[1])), start: 100, jumps: [{ sample: 3000, time: 101.9 }] };
  const [wanted, found] = [whole, cut].map((emg) => joinMarkers(emg, moving.markers));
  expect(found.alignment).toMatchObject({ offset: expect.closeTo(0.5, 3), drift: expect.closeTo(0, 3) });
  const [before, after] = [wanted, found].map(({ recording }) => collect(recording).data[3]);
  for (const sample of [2999, 3000, 6000]) expect(after[sample]).toBeCloseTo(without(before)[sample], 3);
  // A clock that starts again says nothing of what was lost.
  const restarted = { ...whole, jumps: [{ sample: 3000, time: 0 }] };
  expect(alignMarkers(restarted, moving.markers)).toEqual(wanted.alignment);
});
