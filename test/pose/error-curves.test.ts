import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { encodePoseModel, predictPose, trainPose } from '../../src/index.ts';
import { writeRecording } from '../../src/node.ts';
import { errorCurves } from '../../src/pose/error-curves.ts';
import { refusal, runJson, scratchFolder } from '../support/cli.ts';
import { QUICK, swingingJoints } from './synthetic.ts';

const path = scratchFolder();

/** Five repetitions of 2 s: rest, then `up` from 0.5 s, then `down` from 1 s. */
function labelled(seed) {
  const recording = swingingJoints({ seed, seconds: 10 });
  const labels = Int32Array.from(recording.data[0], (_, i) => Math.min(2, Math.floor((i % 1000) / 250)));
  return { ...recording, labels, labelNames: ['rest', 'up', 'down'], simulated: true };
}

let model;
beforeAll(async () => {
  model = trainPose([swingingJoints()], QUICK).model;
  writeFileSync(path('a.model'), encodePoseModel(model));
  for (const seed of [2, 3, 4, 5]) await writeRecording(path(`${seed}.mat`), labelled(seed));
});

test('a curve is the true less the predicted angle over a movement, averaged over its attempts', () => {
  const recording = labelled(2);
  const { time, angles } = predictPose(model, recording);
  // The truth is the prediction, plus the seconds into the repetition, plus the repetition's number: 3 on average.
  for (const [frame, seconds] of time.entries()) {
    const sample = Math.round(500 * seconds);
    recording.data[4][sample] = angles[0][frame] + (sample % 1000) / 500 + recording.repetitions[sample];
  }
  recording.data[5].fill(7);
  const { curves } = errorCurves(model, recording, { nodes: 3 });
  expect(curves.map(({ movement, joint }) => `${movement} ${joint}`)).toEqual(['up angle_a', 'down angle_a']);
  const expected = [3.5, 3.75, 4, 4, 4.5, 5];
  for (const [node, error] of curves.flatMap(({ errors }) => errors).entries()) {
    expect(error).toBeCloseTo(expected[node], 1);
  }
});

test('a gap is filled by the other attempts, and else its curve is left out by name', () => {
  const recording = labelled(2);
  recording.data[4].fill(Number.NaN, 300, 450);
  expect(errorCurves(model, recording).curves).toHaveLength(4);
  const { curves, warnings } = errorCurves(model, recording, { repetitions: [1] });
  expect(curves).toHaveLength(3);
  expect(warnings.join()).toMatch(/left out: angle_a in up/);
  expect(() => errorCurves(model, swingingJoints({ seconds: 5 }))).toThrow(/swing.csv: no labelled movement/);
});

test('"stats cjd" reads what "pose errors" writes', () => {
  const people = [2, 3, 4, 5].flatMap((seed) => [path('a.model'), path(`${seed}.mat`)]);
  const written = runJson('pose', 'errors', ...people, '--out', path('errors.csv'), '--nodes', 21);
  expect(written).toMatchObject({ subjects: 4, movements: ['up', 'down'], curves: 16, optimistic: false });
  const { movements, simulated } = runJson('stats', 'cjd', path('errors.csv'));
  expect([simulated, ...movements.map(({ groups }) => groups[0].mean.length)]).toEqual([true, 21, 21]);
  expect(refusal('pose', 'errors', ...people.slice(1), '--out', path('b.csv'))).toMatch(/a model and then a recording/);
});

test('evaluate gives the inference time on request', () => {
  const { inference } = runJson('pose', 'evaluate', path('a.model'), path('2.mat'), '--timing', '--threads', 1);
  expect(inference).toMatchObject({ frames: 1000, threads: 1 });
  expect(inference.median).toBeGreaterThan(0);
});

test('an input is never written over, and a flag for markers needs them', () => {
  const before = readFileSync(path('2.mat'));
  expect(refusal('pose', 'predict', path('a.model'), path('2.mat'), '--out', path('2.mat'))).toMatch(/named twice/);
  expect(readFileSync(path('2.mat')).equals(before)).toBe(true);
  expect(refusal('pose', 'evaluate', path('a.model'), path('2.mat'), '--max-gap', 1)).toMatch(/--max-gap.*--markers/);
});
