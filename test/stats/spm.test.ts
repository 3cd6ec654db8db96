import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.ts';
import { mean, range } from '../../src/core/summary.ts';
import { crossJointDerivative, crossMovementDifference } from '../../src/stats/cross-joint.ts';
import { spm } from '../../src/stats/spm.ts';
import scipy from '../fixtures/stats/scipy.json';
import { expectClose } from '../support/close.ts';

/** White noise smoothed by a Gaussian kernel. */
function smoothCurves(count, nodes, fwhm, seed) {
  const random = createRandom(seed);
  const kernel = range(3 * fwhm + 1).map((i) => Math.exp(-4 * Math.LN2 * (i / fwhm - 1.5) ** 2));
  return range(count).map(() => {
    const noise = range(nodes + kernel.length).map(() => random.normal());
    const curve = new Float64Array(nodes);
    for (let node = 0; node < nodes; node++)
      for (let i = 0; i < kernel.length; i++) curve[node] += kernel[i] * noise[node + i];
    return curve;
  });
}

test('over 1,000 null data sets, SPM rejects in 3 to 7 %', () => {
  const sets = range(1000).map((seed) => smoothCurves(12, 60, 10, seed));
  const rates = [
    (curves) => spm(curves, undefined, { tails: 1 }),
    (curves) => spm(curves),
    (curves) => spm(curves.slice(0, 5), curves.slice(5)),
    (curves, seed) => spm(curves, undefined, { method: 'permutation', permutations: 40, seed }),
  ].map((run) => mean(sets.map((curves, seed) => +(run(curves, seed).clusters.length > 0))));
  for (const rate of rates) expect(Math.abs(rate - 0.05), `${rates}`).toBeLessThanOrEqual(0.02);
}, 120_000);

test('the smoothness and a planted dip are found', () => {
  const [a, b] = [1, 2].map((seed) => smoothCurves(30, 100, 10, seed));
  for (const curve of a) for (let node = 40; node < 50; node++) curve[node] -= 12;
  for (const method of ['rft', 'permutation']) {
    const { clusters, fwhm } = spm(a, b, { method, paired: true, permutations: 500 });
    expect(clusters).toMatchObject([{ start: 40, end: 49, sign: -1 }]);
    expect(clusters[0].p).toBeLessThan(0.005);
    expectClose(fwhm, 10, 0.1);
  }
  expect(spm(a, b, { tails: 1 }).clusters).toEqual([]);
});

test('t and the exact permutation thresholds equal an enumeration in scipy', () => {
  const { curves, twoSample, flips, splits } = scipy.spm;
  const two = spm(curves.slice(0, 4), curves.slice(4), { method: 'permutation' });
  for (const [node, t] of twoSample.entries()) expectClose(two.t[node], t);
  expect(two).toMatchObject({ exact: true, permutations: 126 });
  expectClose(two.threshold, splits);
  expectClose(spm(curves, undefined, { method: 'permutation', tails: 1 }).threshold, flips);
});

test('the CJD is the mean over joints of the threshold less t', () => {
  const joints = [1, 2].map((seed) => smoothCurves(8, 30, 6, seed));
  const [first, second] = joints.map((curves) => spm(curves));
  const cjd = crossJointDerivative(joints);
  expectClose(cjd.mean[7], (first.threshold - first.t[7] + second.threshold - second.t[7]) / 2);
  const moved = (by) => ({ ...cjd, mean: cjd.mean.map((value) => value + by) });
  const { cmcjd, meanDifference } = crossMovementDifference([moved(1), moved(-3)], [cjd, cjd]);
  expectClose(cmcjd, 2);
  expectClose(meanDifference, -1);
});

test('curves that cannot be tested are refused', () => {
  expect(() => spm([[1, 2, 3]])).toThrow(/at least 2 curves/);
  expect(() =>
    spm([
      [1, 0],
      [2, 0],
    ]),
  ).toThrow(/node 1.*zero variance/);
  expect(() =>
    spm([
      [1, 0],
      [2, 1, 3],
    ]),
  ).toThrow(/curve 2 has 3 nodes/);
  expect(() => spm(smoothCurves(5, 9, 2, 1), undefined, { method: 'permutation' })).toThrow(
    /32 relabellings can never/,
  );
});
