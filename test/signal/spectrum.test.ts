import { expect, test } from 'vitest';
import { bandPower, meanFrequency, medianFrequency, spectrogram, welch } from '../../src/signal/spectrum.ts';
import scipy from '../fixtures/stats/scipy.json';
import { expectClose } from '../support/close.ts';

test.each(scipy.welch.cases)('Welch equals scipy with segments of %i', (segment, overlap, taper, expected) => {
  const { power } = welch(scipy.welch.samples, 1000, { segment, overlap, taper });
  expect(power).toHaveLength(expected.length);
  for (let k = 1; k < power.length; k++) expectClose(power[k], expected[k], 1e-9);
});

test('two tones give their powers and frequencies', () => {
  const tone = (hz, i) => Math.sin((2 * Math.PI * hz * i) / 1024);
  const samples = Array.from({ length: 2048 }, (_, i) => 2 * tone(80, i) + tone(200, i));
  const spectrum = welch(samples, 1024);
  expectClose(bandPower(spectrum, [150, 250]), 0.5);
  expectClose(meanFrequency(spectrum), (4 * 80 + 200) / 5);
  expectClose(medianFrequency(spectrum, [0, 150]), 80);
  expect(spectrogram(samples, 1024).times.slice(0, 2)).toEqual([0.125, 0.25]);
  expect(medianFrequency(welch([1, 1, 1, 1], 1024))).toBeUndefined();
});
