import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sliceBlock } from '../../src/core/recording.ts';
import { mean } from '../../src/core/summary.ts';
import { compareUnits } from '../../src/units/agreement.ts';
import { applyUnits } from '../../src/units/apply.ts';
import { UnitDecoder } from '../../src/units/decoder.ts';
import { decompose } from '../../src/units/decompose.ts';
import { addDischarges, pulseTrains, removeDischarges, removeUnit, updateUnit } from '../../src/units/editing.ts';
import { trackUnits } from '../../src/units/tracking.ts';
import { decodeDecomposition, encodeDecomposition } from '../../src/units/units-file.ts';
import { QUICK, recordingOf, trainsOf, travellingUnits } from './support.ts';

const bytes = readFileSync(new URL('../fixtures/units/version-1.units', import.meta.url));
const saved = decodeDecomposition(bytes, 'version-1.units');
const [first, second] = [travellingUnits(), travellingUnits({ trial: 2 })];
const agreements = (found, truth, rate = 2048) =>
  compareUnits(trainsOf(found), truth, { rate }).matches.map(({ reference, verdict }) => `${reference} ${verdict}`);
const ALL = ['0 accurate', '1 accurate', '2 accurate', '3 accurate'];

test('a file of version 1 opens whole, and is written as it was read', () => {
  expect(agreements(saved, first.truth)).toEqual(ALL);
  expect(decodeDecomposition(encodeDecomposition(saved), 'again')).toEqual(saved);
  const misfit = { ...saved, units: [{ ...saved.units[0], grid: 3 }] };
  expect(() => decodeDecomposition(encodeDecomposition(misfit), 'a.units')).toThrow(/a.units.*does not fit its grid/);
});

test.each([false, true])('saved filters find the same units in a new recording, refined %s', (refine) => {
  const found = applyUnits(saved, second.recording, { refine, threads: 1 });
  expect(agreements(found, second.truth)).toEqual(ALL);
  for (const { lag } of compareUnits(trainsOf(found), second.truth, second.recording).matches)
    expect(Math.abs(lag)).toBeLessThan(3);
});

test('another unit of voltage is converted, and other channels are refused', () => {
  const { recording } = second;
  const channels = recording.channels.map((channel) => ({ ...channel, unit: 'mV' }));
  const data = recording.data.map((channel) => channel.map((value) => value / 1000));
  expect(agreements(applyUnits(saved, { ...recording, channels, data }), second.truth)).toEqual(ALL);
  expect(() => applyUnits(saved, recordingOf(data.slice(0, 8)))).toThrow(
    /8 EMG channels, but the decomposition has 12/,
  );
});

test.each([2048, 4096])('at %i Hz the decoder gives the same discharges in any blocks, within its latency', (rate) => {
  const { recording, truth } = travellingUnits({ rate, seconds: 5 });
  const model = rate === 2048 ? saved : decompose(recording, QUICK);
  expect(agreements(applyUnits(model, recording), truth, rate)).toEqual(ALL);
  const decode = (sizes) => {
    const decoder = new UnitDecoder(model, recording);
    const found = [];
    for (let at = 0, turn = 0; at < 2.5 * rate; turn++) {
      const end = Math.min(2.5 * rate, at + sizes[turn % sizes.length]);
      const discharges = decoder.process(sliceBlock(recording, at, end));
      for (const { sample } of discharges) expect(at - sample).toBeLessThanOrEqual(decoder.latency * rate + 1e-6);
      found.push(...discharges);
      at = end;
    }
    expect(decoder.latency).toBeLessThan(0.05);
    return [...found, ...decoder.flush()];
  };
  const whole = decode([1e6]);
  expect(whole.length).toBeGreaterThan(50);
  const sizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 2, maxLength: 5 });
  fc.assert(
    fc.property(sizes, (chosen) => void expect(decode([1, 0, ...chosen])).toEqual(whole)),
    { seed: 1, numRuns: 4 },
  );
});

test('tracking pairs units by shape, whatever their order, and leaves an absent one alone', () => {
  const units = [3, 0, 2].map((unit) => ({ ...saved.units[unit], discharges: second.truth[unit].map((at) => at + 5) }));
  const later = { recording: second.recording, decomposition: { ...saved, units } };
  for (const shift of [0, 1]) {
    const pairs = trackUnits({ recording: first.recording, decomposition: saved }, later, { shift });
    expect(pairs.map((pair) => `${pair.first}-${pair.second}`)).toEqual(['0-1', '2-2', '3-0']);
    for (const { correlation } of pairs) expect(correlation).toBeGreaterThan(0.9);
  }
});

test('a pulse train is about 1 at the discharges and small elsewhere', () => {
  for (const [unit, train] of pulseTrains(first.recording, saved, { threads: 1 }).entries()) {
    expect(mean(saved.units[unit].discharges.map((at) => train[at]))).toBeCloseTo(1, 1);
    expect(mean(train.map(Math.abs))).toBeLessThan(0.05);
  }
});

test('edits leave the original alone, false discharges lower SIL, and detecting again mends them', () => {
  const before = structuredClone(saved);
  const { discharges, sil } = saved.units[1];
  const spoilt = addDischarges(
    removeDischarges(saved, 1, discharges.slice(10, 25)),
    1,
    discharges.slice(30, 36).map((at) => at + 60),
  );
  expect(spoilt.units[1].discharges).toHaveLength(discharges.length - 9);
  const kept = updateUnit(first.recording, spoilt, 1, { threads: 1 }).decomposition.units[1];
  expect(kept.discharges).toEqual(spoilt.units[1].discharges);
  expect(kept.sil).toBeLessThan(sil - 0.05);
  const mended = updateUnit(first.recording, spoilt, 1, { redetect: true, threads: 1 }).decomposition;
  expect(agreements(mended, first.truth)).toEqual(ALL);
  expect(addDischarges(saved, 1, [discharges[3] + 2]).units[1].discharges).toHaveLength(discharges.length);
  expect(trainsOf(removeUnit(saved, 0))).toEqual(trainsOf(saved).slice(1));
  expect(() => addDischarges(saved, 1, [-1])).toThrow(/a discharge must be/);
  expect(saved).toEqual(before);
});
