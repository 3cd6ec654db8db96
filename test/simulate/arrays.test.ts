import { expect, test } from 'vitest';
import { presetLayout } from '../../src/core/layout-presets.ts';
import { layoutSubset } from '../../src/core/layout-subsets.ts';
import { range } from '../../src/core/summary.ts';
import { arrayTemplate } from '../../src/report/array-template.ts';

const subset = (preset, name) => layoutSubset(presetLayout(preset), name);
const circles = (preset, girth) =>
  [...arrayTemplate(presetLayout(preset), girth).svg.matchAll(/cx="(.*?)" cy="(.*?)" r="(.*?)"/g)].map((match) =>
    match.slice(1).map(Number),
  );

test.each([
  ['A2', [1, 2, 5, 6], range(16).map((column) => column + 1)],
  ['B2', [3, 4], range(16).map((column) => column + 1)],
  ['c6', [6], range(16).map((column) => column + 1)],
  ['D1', [1, 2, 3, 4, 5, 6], [2, 4, 6, 8, 10, 12, 14, 16]],
  ['F3', [1, 2, 3, 4, 5, 6], [3, 7, 11, 15]],
])('subset %s keeps the rows and columns of Table I', (name, rows, columns) => {
  expect(subset('rpc-net', name).indices).toEqual(
    columns.flatMap((column) => rows.map((row) => 6 * (column - 1) + row - 1)),
  );
});

test('the HDE-Array conditions are rings of their own', () => {
  const { indices, layout } = subset('hde-array', '16x2');
  expect(indices.slice(0, 4)).toEqual([0, 1, 4, 5]);
  expect(layout).toMatchObject({ around: 16, along: 2, ring: true, electrodes: presetLayout('ring-16x2').electrodes });
  expect(subset('hde-array', 'distal').indices).toEqual(range(32).map((column) => 2 * column + 1));
  expect(subset('rpc-net', '16x4').indices).toEqual(subset('rpc-net', 'A1').indices);
  expect(subset('rpc-net', 'F1').layout.aroundMm).toBe(60);
});

test('a subset that the array lacks is named', () => {
  expect(() => subset('hde-array', 'A1')).toThrow(/A1 needs 4 rows .* 2 along/);
  expect(() => subset('textile', '16x2')).toThrow(/a multiple of 16/);
});

test('a template is in millimetres and spreads a ring over the girth', () => {
  expect(arrayTemplate(presetLayout('hde-array'), 256).svg).toMatch(
    /width="(\d+)mm" height="(\d+)mm" viewBox="0 0 \1 \2"/,
  );
  const [first, below, beside] = circles('hde-array', 256);
  expect([beside[0] - first[0], below[1] - first[1], first[2]]).toEqual([8, 10, 2]);
  expect(circles('felt', 260)).toHaveLength(16);
});

test('patches keep their pitch and share the girth, and a staggered sleeve has its 14 mm', () => {
  const textile = circles('textile', 270);
  expect([textile[4][0] - textile[0][0], textile[16][0] - textile[0][0]]).toEqual([12, 90]);
  const [first, second] = circles('stretchable', 280);
  expect(Math.hypot(second[0] - first[0], second[1] - first[1])).toBeCloseTo(14, 0);
});

test('a template says what does not fit, and keeps a name as text', () => {
  expect(() => arrayTemplate(presetLayout('felt'), 26)).toThrow(/girth is in mm/);
  expect(() => arrayTemplate(presetLayout('stretchable'), 150)).toThrow(/would overlap/);
  expect(arrayTemplate(presetLayout('rpc-net'), 220).warnings.join()).toMatch(/do not fit around 220 mm/);
  expect(arrayTemplate({ ...presetLayout('felt'), name: '<script>' }, 260).svg).not.toContain('<script');
});
