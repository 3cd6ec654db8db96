import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.ts';
import { range } from '../../src/core/summary.ts';
import { Filter, windowCount, zeroPhase } from '../../src/signal/filter.ts';
import { bandPass, highPass, lowPass, notch } from '../../src/signal/filter-design.ts';
import { FrameSampler } from '../../src/signal/frame-sampler.ts';
import { Resampler } from '../../src/signal/resample.ts';
import { joinChunks } from '../../src/signal/stage.ts';

const scipy = JSON.parse(readFileSync(new URL('../fixtures/signal/filters.json', import.meta.url), 'utf8'));
const noise = (channels, samples) => {
  const random = createRandom(3);
  return range(channels).map(() => Float32Array.from({ length: samples }, () => random.normal()));
};
const sine = (hz, rate, samples) =>
  Float64Array.from({ length: samples }, (_, i) => Math.sin((2 * Math.PI * hz * i) / rate));
const largestGap = (a, b) => a.reduce((worst, value, i) => Math.max(worst, Math.abs(value - b[i])), 0);
const cuts = (samples) => fc.array(fc.integer({ min: 0, max: samples }), { maxLength: 8 });
function inChunks(stage, data, at) {
  const edges = [0, ...at.toSorted((a, b) => a - b), data[0].length];
  return edges.slice(1).map((to, i) => stage.process(data.map((channel) => channel.subarray(edges[i], to))));
}

test.each([
  ['low 4 at 1', lowPass(4, 1, 2048)],
  ['low 5 at 300', lowPass(5, 300, 2048)],
  ['high 3 at 20', highPass(3, 20, 2048)],
  ['band 4 at 20 450', bandPass(4, 20, 450, 2048)],
  ['band 3 at 10 900', bandPass(3, 10, 900, 2048)],
  ['notch 30 at 50', notch(50, 30, 2048)],
])('%s equals scipy', (name, sections) => {
  const [output] = new Filter(1, { sections }).process([Float64Array.from(scipy.signal)]);
  const expected = scipy.outputs[name];
  expect(largestGap(output, expected)).toBeLessThan(1e-6 * Math.max(...expected.map(Math.abs)));
});

test('a cut-off above half the rate is refused', () => {
  expect(() => bandPass(4, 20, 450, 200)).toThrow(/between 0 and 100 Hz.*450/);
});

test('the RMS envelope equals its definition for any window and hop', () => {
  const data = noise(3, 700);
  const size = fc.integer({ min: 1, max: 300 });
  const property = fc.property(size, size, (window, hop) => {
    const output = new Filter(3, { rms: { window, hop } }).process(data)[2];
    const expected = range(windowCount(700, { window, hop })).map(
      (frame) => Math.hypot(...data[2].subarray(frame * hop, frame * hop + window)) / Math.sqrt(window),
    );
    expect(output.length).toBe(expected.length);
    expect(largestGap(output, expected)).toBeLessThan(1e-6);
  });
  fc.assert(property, {
    seed: 1,
    numRuns: 60,
    examples: [
      [1, 1],
      [200, 25],
      [200, 33],
      [5, 9],
    ],
  });
});

test.each([undefined, { window: 200, hop: 29 }])('chunks of any size give the same bits, gaps included (%o)', (rms) => {
  const data = noise(11, 5000);
  data[1].fill(Number.NaN, 0, 300);
  data[9].fill(Number.NaN, 1000, 1003);
  const options = { sections: bandPass(4, 20, 450, 2048), fromFirstSample: true, rms };
  const whole = new Filter(11, options).process(data);
  expect(whole.every((channel) => channel.every(Number.isFinite))).toBe(true);
  const property = fc.property(cuts(5000), (at) => {
    const filter = new Filter(11, { ...options, threads: 2 });
    const joined = joinChunks(inChunks(filter, data, at), 11);
    expect(whole.map((channel, i) => largestGap(channel, joined[i]))).toEqual(Array(11).fill(0));
    expect(filter.missing).toEqual([0, 300, 0, 0, 0, 0, 0, 0, 0, 3, 0]);
    filter.close();
  });
  fc.assert(property, { seed: 2, numRuns: 20 });
});

test('a large offset sets off no transient', () => {
  const signal = sine(100, 2048, 500);
  const options = { sections: highPass(2, 20, 2048), fromFirstSample: true };
  const [plain, raised] = new Filter(2, options).process([signal, signal.map((value) => value + 1e6)]);
  expect(largestGap(plain, raised)).toBeLessThan(1e-6);
});

test('filtering both ways passes a slow sine without lag', () => {
  const signal = sine(0.2, 100, 3000).map((value) => value + 5);
  const [output] = zeroPhase([signal], lowPass(4, 1, 100));
  expect(largestGap(output.subarray(500, 2500), signal.subarray(500))).toBeLessThan(1e-3);
});

test.each([
  [2048, 1000],
  [1000, 2048],
  [1259.259, 500],
])('resampling from %d to %d Hz keeps a sine in place', (from, to) => {
  const data = [sine(120, from, 3000)];
  const resample = (at) => {
    const resampler = new Resampler(1, from, to);
    return joinChunks([...inChunks(resampler, data, at), resampler.flush()], 1)[0];
  };
  const whole = resample([]);
  expect(whole.length).toBe(Math.ceil((3000 * to) / from));
  expect(largestGap(whole.subarray(100, -100), sine(120, to, whole.length).subarray(100))).toBeLessThan(1e-3);
  fc.assert(
    fc.property(cuts(3000), (at) => largestGap(whole, resample(at)) === 0),
    { seed: 3, numRuns: 10 },
  );
});

test('resampling removes what the new rate cannot hold', () => {
  const [output] = new Resampler(1, 2048, 1000).process([sine(520, 2048, 3000)]);
  expect(Math.max(...output.subarray(100).map(Math.abs))).toBeLessThan(1e-3);
});

test('frames are sampled where their windows end, across chunks', () => {
  const sampler = new FrameSampler({ window: 4, hop: 3 });
  expect([sampler.advance(2), sampler.advance(5), sampler.advance(3)]).toEqual([[], [1, 4], [2]]);
});
