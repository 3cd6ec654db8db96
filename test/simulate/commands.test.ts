import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readMarkers } from '../../src/files/markers.ts';
import { readRecording } from '../../src/files/recordings.ts';
import { simulateUnits } from '../../src/simulate/units.ts';
import { refusal, runJson, scratchFolder } from '../support/cli.ts';

const scratch = scratchFolder();
const empty = scratchFolder();
const jsonAt = (path) => JSON.parse(readFileSync(path, 'utf8'));
const shapeOf = (value) => {
  if (Array.isArray(value)) return value.slice(0, 1).map(shapeOf);
  return typeof value === 'object'
    ? Object.fromEntries(Object.entries(value).map(([key, each]) => [key, shapeOf(each)]))
    : typeof value;
};

test('simulate pose writes a recording that opens whole, with its markers', async () => {
  const files = ['--out', scratch('pose.csv'), '--markers', scratch('pose.trc')];
  const result = runJson('simulate', 'pose', ...files, '--seconds', 2, '--array', 'ring-4x2', '--joints', 24);
  const recording = await readRecording(result.out);
  expect(recording).toMatchObject({ rate: 2048, samples: 4096, simulated: true, layout: { name: 'ring-4x2' } });
  expect(recording.channels.map(({ kind }) => kind)).toEqual([
    ...Array(8).fill('emg'),
    ...Array(24).fill('angle'),
    'sync',
  ]);
  expect(await readMarkers(result.markers)).toMatchObject({
    simulated: true,
    frames: jsonAt(result.truth).capture.frames,
  });
});

test('simulate gestures takes other gestures', async () => {
  const flags = ['--set', 'felt', '--gestures', 'Hand open,pronation', '--repetitions', 1, '--efforts', '20,40'];
  const { out } = runJson('simulate', 'gestures', '--out', scratch('gestures.mat'), ...flags);
  expect((await readRecording(out)).labelNames).toEqual(['rest', 'hand_open', 'pronation']);
});

// The fixture came from the same command, in the first release.
test('simulate units keeps every key of the first truth format', () => {
  const flags = ['--seconds', 0.3, '--force', 1, '--array', 'grid-1x2', '--bad-channels', 1, '--muscles', 'palmaris'];
  const { truth, units } = runJson('simulate', 'units', '--out', scratch('units.mat'), ...flags);
  expect(shapeOf(jsonAt(truth))).toMatchObject(
    shapeOf(jsonAt(new URL('../fixtures/simulate/truth-v1.json', import.meta.url))),
  );
  expect(units).toEqual(simulateUnits({ seconds: 0.3, force: 1, layout: 'grid-1x2', muscles: ['palmaris'] }).units);
});

test('simulate impedance writes a row for each frequency of each sweep', () => {
  const { out, contacts } = runJson(
    'simulate',
    'impedance',
    '--out',
    scratch('z.csv'),
    '--contact',
    'both',
    '--rp',
    8e7,
  );
  expect(contacts).toMatchObject([
    { group: 'gel', rp: 8e7 },
    { group: 'dry', rp: 8e7 },
  ]);
  expect(readFileSync(out, 'utf8').trim().split('\n')).toHaveLength(101);
});

test('a wrong option is named, and nothing is written', () => {
  expect(refusal('simulate', 'pose', '--out', empty('a.csv'), '--markers', empty('a.trc'), '--joints', 20)).toMatch(
    /24 or 29; got 20/,
  );
  expect(refusal('simulate', 'units', '--out', empty('a.csv'), '--muscles', 'biceps')).toMatch(/got "biceps"/);
  expect(readdirSync(empty())).toEqual([]);
});

test('array lists the five papers, and writes a template', () => {
  const channels = Object.fromEntries(runJson('array', 'list').arrays.map(({ name, channels }) => [name, channels]));
  expect(channels).toMatchObject({ 'rpc-net': 96, 'hde-array': 64, felt: 8, textile: 48, stretchable: 64 });
  expect(runJson('array', 'template', 'ring-16x4', '--girth', 240, '--out', scratch('t.svg')).stepMm).toBe(15);
  expect(readFileSync(scratch('t.svg'), 'utf8').match(/<circle/g)).toHaveLength(64);
});
