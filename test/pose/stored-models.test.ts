import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodePoseModel, predictPose } from '../../src/index.ts';
import { NETWORK_KINDS } from '../../src/pose/networks/registry.ts';
import { swingingJoints } from './synthetic.ts';

const folder = new URL('../fixtures/pose/', import.meta.url);
const read = (name) => readFileSync(new URL(name, folder));
const stored = readdirSync(folder).filter((name) => /^v\d+-.*\.model$/.test(name));

test('there is a stored model of every kind of network', () => {
  expect(new Set(stored.map((name) => decodePoseModel(read(name)).network.kind))).toEqual(new Set(NETWORK_KINDS));
});

test.each(stored)('%s predicts what it did when it was stored', (name) => {
  const [angles] = predictPose(decodePoseModel(read(name)), swingingJoints({ seed: 2, seconds: 3 })).angles;
  const expected = JSON.parse(`${read(name.replace(/model$/, 'json'))}`);
  expect([...angles.filter((_, frame) => frame % 25 === 0)]).toEqual(expected.map((angle) => expect.closeTo(angle, 2)));
});
