import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { range } from '../../src/core/summary.ts';
import { refusal, runJson, scratchFolder } from '../support/cli.ts';
import { expectClose } from '../support/close.ts';
import { dataPath, describeWithData } from '../support/needs.ts';

const at = scratchFolder();
const saved = (name, text) => {
  writeFileSync(at(name), text);
  return at(name);
};

test('columns of unequal length are two samples, and a single row is refused', () => {
  const table = saved('unequal.csv', 'Dry;Gel\n1,5;4\n2,5;5\n3,5;6\n;7\n;8\n;9\n;10\n');
  const { statistic, p } = runJson('stats', 'compare', table, '--a', 'dry', '--b', 'gel', '--test', 'mann-whitney');
  expect(statistic).toBe(0);
  expectClose(p, 2 / 120);
  expect(refusal('stats', 'agree', saved('one.csv', 'a,b\n1,2\n'), '--a', 'a', '--b', 'b')).toMatch(
    /one.csv: .* at least 2 complete pairs; got 1/,
  );
});

test('differences that are equal but for rounding have no shape', () => {
  const table = saved('shifted.csv', 'a,b\n10.1,10\n20.2,20.1\n300.3,300.2\n4.4,4.3\n');
  expect(refusal('stats', 'normality', table, '--a', 'a', '--b', 'b')).toMatch(/zero variance/);
});

test('a long table gives an ANOVA whose F is the square of the paired t', () => {
  const rows = [3, 5, 4, 9, 6, 7].map((value, i) => `s${i >> 1},${i % 2 ? 'gel' : 'dry'},${value}\n`);
  const table = saved('long.csv', `subject,array,snr\n${rows.join('')}`);
  const { statistic, pairs } = runJson(
    'stats',
    'anova',
    table,
    '--value',
    'snr',
    '--subject',
    'subject',
    '--within',
    'array',
  );
  expectClose(statistic, 64 / 13);
  expectClose(pairs[0].statistic ** 2, statistic);
});

test('the CMCJD of a group with itself is zero', () => {
  const rows = range(16).map((i) => [
    `m${i >> 3}`,
    (i >> 2) % 2,
    i % 4,
    ...range(6).map((node) => Math.sin(i * i + node / 3)),
  ]);
  const table = saved('errors.csv', ['movement,joint,subject,0,1,2,3,4,5', ...rows].join('\n'));
  const { cmcjd, movements } = runJson('stats', 'cjd', table, table);
  expect([cmcjd, movements.length, movements[0].groups[0].mean.length]).toEqual([0, 2, 6]);
});

describeWithData('real files', () => {
  test("the FELT table gives its bias, and the paper's figures from absolute differences", () => {
    const agree = (...flags) =>
      runJson('stats', 'agree', dataPath('felt/amplitudes.csv'), '--a', 'dry', '--b', 'gel', ...flags);
    const [plain, paper] = [agree('--report', at('agree.html')), agree('--absolute', '--limit-sds', 2)];
    expectClose(plain.bias, 3.0698, 2e-5);
    expectClose(plain.sd, 25.4191, 2e-6);
    for (const [i, value] of [paper.bias, paper.upper, ...paper.intervals.upper].entries()) {
      expectClose(value, [21.2666, 49.2496, 42.9893, 55.5099][i], 1e-4);
    }
    expect(readFileSync(at('agree.html'), 'utf8')).toMatch(/<svg.*3\.07/s);
  });

  test('SPM equals spm1d', () => {
    const { fwhm, threshold, clusters } = runJson('stats', 'spm', dataPath('spm/random.csv'), '--tails', 1);
    expectClose(fwhm, 11.219, 0.01);
    expectClose(threshold, 3.82411, 0.005);
    expect(clusters).toMatchObject([{ start: 16, end: 18 }]);
    expectClose(clusters[0].p, 0.03102, 0.02);
  });

  test('every export is read, and the documented circuits are found', () => {
    const names = [
      'Circuit1_EIS_1.z',
      'Circuit2_EIS_1.z',
      'Circuit3_EIS_1.z',
      'exampleData.csv',
      'exampleDataAutolab.txt',
      'exampleDataBioLogic.mpt',
      'exampleDataGamry.DTA',
    ];
    const { fits, spectra } = runJson('impedance', ...names.map((name) => dataPath('impedance', name)));
    expect(spectra.map(({ points }) => points)).toEqual([48, 56, 53, 66, 41, 43, 72]);
    const documented = [29.1, 46.7, 1.04e-5, 150, 502, 3.12e-8, 1510, 4630, 2.02e-8];
    const found = fits.flatMap(({ rs, rp, c }) => [rs, rp, c]);
    for (const [i, value] of documented.entries()) expectClose(found[i], value, 0.01);
  });

  test.each([
    ['iso_2kg_bicipite', [5], false],
    ['iso_6kg_tricipite_nosat', [5], false],
    ['iso_6kg_tricipite_sat', [], true],
  ])('%s has the bad channels %j', (name, badChannels, clipped) => {
    const quality = runJson('quality', dataPath(`linear-array/${name}.mat`), '--rate', 2048, '--threads', 1);
    expect(quality).toMatchObject({ badChannels, clipped });
    if (clipped) expect(quality.clippedChannels).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  });
});
