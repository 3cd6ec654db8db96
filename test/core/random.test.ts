import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.ts';
import { mean, pearson, range, variance } from '../../src/core/summary.ts';

const draws = (random, count) => Float64Array.from({ length: count }, () => random.normal());

test('normal draws have the moments of a standard normal', () => {
  const values = draws(createRandom(1), 100_000);
  expect(Math.abs(mean(values))).toBeLessThan(0.01);
  expect(variance(values)).toBeCloseTo(1, 1);
  expect(mean(values.map((value) => value ** 4))).toBeCloseTo(3, 0);
});

test('a path of keys repeats its stream, and neighbouring paths are unrelated', () => {
  const stream = (...path) => draws(createRandom(...path), 10_000);
  expect(stream(1, 'epoch', 2)).toEqual(stream(1, 'epoch', 2));
  expect(Math.abs(pearson(stream(1, 'epoch', 2), stream(1, 'epoch', 3)))).toBeLessThan(0.04);
  expect(Math.abs(pearson(stream(1), stream(2)))).toBeLessThan(0.04);
});

test('shuffling keeps every item', () => {
  const shuffled = createRandom(5).shuffle(range(50));
  expect(shuffled).not.toEqual(range(50));
  expect(shuffled.toSorted((a, b) => a - b)).toEqual(range(50));
});
