import { expect, test } from 'vitest';
import { range } from '../../src/core/summary.ts';
import { differences } from '../../src/units/potentials.ts';
import { conductionVelocity } from '../../src/units/velocity.ts';

/**
 * A column over fibres as tripoles, in time and in closed form: each pole waits at the end plate,
 * travels, and stops at the tendon. The fibres' ends are spread evenly over 10 mm.
 */
function tripoles({ velocity, plateMm, halfMm, pitchMm = 8, electrodes = 8, rate = 2048, depthMm = 10 }) {
  const poles = [
    [24.6, 0],
    [-35.4, 2.1],
    [10.8, 6.9],
  ];
  const potential = (placeMm, ms) => {
    let total = 0;
    for (const end of range(11).map((mm) => halfMm + mm - 5)) {
      for (const [current, behindMm] of poles) {
        const travelled = Math.min(end, Math.max(0, velocity * ms - behindMm));
        for (const side of [1, -1]) total += current / Math.hypot(placeMm - plateMm - side * travelled, depthMm);
      }
    }
    return total;
  };
  return range(electrodes).map((k) =>
    Float32Array.from(range(Math.round(rate / 20)), (t) => potential(k * pitchMm, (1000 * t) / rate - 15)),
  );
}

test.each([
  { velocity: 4, plateMm: 10, halfMm: 28 },
  { velocity: 3, plateMm: 50, halfMm: 32, rate: 1000 },
  { velocity: 5.5, plateMm: 12, halfMm: 30, pitchMm: 4, electrodes: 13, rate: 10240 },
  { velocity: 4.5, plateMm: -30, halfMm: 110 },
])('the ends of a fibre do not raise its velocity: %j', (fibre) => {
  const { velocity, pitchMm = 8, rate = 2048 } = fibre;
  const column = tripoles(fibre);
  const error = (...args) => Math.abs(conductionVelocity(...args) / velocity - 1);
  expect(error([column], pitchMm, rate)).toBeLessThan(0.03);
  expect(error([differences(column).reverse()], pitchMm, rate, true)).toBeLessThan(0.03);
});

test('a lost channel is done without, and a potential that does not travel has no velocity', () => {
  const column = tripoles({ velocity: 4, plateMm: 5, halfMm: 45, electrodes: 10 });
  expect(conductionVelocity([column.with(8, undefined)], 8, 2048)).toBeCloseTo(4, 1);
  const standing = range(8).map((k) => column[0].map((value) => value / (1 + (k - 3) ** 2)));
  expect(conductionVelocity([standing], 8, 2048)).toBeNaN();
});
