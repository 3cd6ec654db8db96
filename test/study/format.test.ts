import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MyoloomError } from '../../src/core/errors.ts';
import { readStudy } from '../../src/study/study.ts';
import { scratchFolder } from '../support/cli.ts';
import { planOf, put, text } from './support.ts';

const at = scratchFolder();
const FIXTURE = fileURLToPath(new URL('../fixtures/study/version-1.yaml', import.meta.url));
const VALID = `version: 1
analysis: pose
data:
  array: ring-4x2
  simulate: { people: 2, trials: 2 }
settings:
  recipe: rpc-net
split:
  test: { trial: last }
factors:
  width:
    - 8
    - 16
comparisons:
  - test: paired-t
    factor: width
    a: 8
`;
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const plan = (content, size?) => planOf(put(at('s.yaml'), content), size);

test('a study of version 1 is planned as it always was', async () => {
  // 2 contacts x 2 seeds x 3 people x (2 trials left out + 1 person left out).
  expect((await planOf(FIXTURE)).jobs.size).toBe(36);
  const quick = await planOf(FIXTURE, 'quick');
  expect(quick.jobs.size).toBe(12);
  expect(quick.jobs.get(quick.cells[0].key)).toMatchObject({
    settings: { windowMs: 200, guard: 0.1 },
    simulation: { set: 'felt', contact: 'dry', repetitions: 2 },
    inputs: [
      { role: 'train', simulated: { seed: 11, session: 1, trial: 2 } },
      { role: 'test', simulated: { seed: 11, session: 1, trial: 1 } },
    ],
  });
});

describe('a fault is refused with its line', () => {
  test.each([
    ['version: 1', 'version: 2', 1, /version 2.*update myoloom/],
    ['version: 1\n', '', 1, /version: it is missing/],
    ['analysis: pose', 'analysis: posture', 2, /one of pose, gestures, units, quality; got "posture"/],
    ['ring-4x2', 'bracelet', 4, /"bracelet" is neither a file nor a preset/],
    ['people: 2', 'people: 2.5', 5, /people: it must be a whole number; got 2.5/],
    ['people: 2', 'people: 2, rate: 5', 5, /rate must be a number of at least 200/],
    ['people: 2', 'people: 90000', 5, /may simulate 100000/],
    ['  simulate:', '  files: {person}/a.csv\n  simulate:', 5, /put a pattern in quotes/],
    ['  simulate:', '  files: "{person/a.csv"\n  simulate:', 5, /brace without its partner/],
    ['  simulate:', '  files: "{person}/{trial}.csv"\n  simulate:', 5, /no file in .* fits/],
    ['settings:', 'setings:', 6, /no such key; the keys here are .*settings/],
    ['recipe: rpc-net', 'recipe: rpc', 7, /the recipe must be one of default/],
    ['recipe: rpc-net', 'recipe: rpc-net\n  steps: 5', 8, /rpc-net has no steps/],
    ['recipe: rpc-net', 'recipe: rpc-net\n  subset: B3', 8, /needs 6 rows/],
    ['recipe: rpc-net', 'recipe: rpc-net\n  recipe: ridge', 8, /"recipe" is given twice/],
    ['recipe: rpc-net', 'recipe: rpc-net\n  outputHz: 0,5', 8, /must be a number; got "0,5"/],
    ['recipe: rpc-net', 'recipe: *absent', 7, /alias/i],
    ['  test: { trial: last }', '  test: { trial: last }\n  last: 0.2', 8, /exactly one of/],
    ['test: { trial: last }', 'crossValidate: shuffled', 9, /pose has no such split/],
    ['trial: last', 'take: 1', 9, /no part \{take\}/],
    ['trial: last', 'trial: 3', 9, /for person 1, no recording has trial 3; there are 1, 2/],
    ['trial: last', 'trial: [1, 2]', 9, /no recording is left to train on/],
    ['  test: { trial: last }', '  test: { trial: 2 }\n  train: { trial: [1, 2] }', 10, /which is tested on/],
    ['  width:', '  constructor:', 12, /there is no "constructor" here/],
    ['  width:', '  seed:', 11, /list them under seeds/],
    ['- 16', '- 0', 13, /width must be a whole number of at least 1/],
    ['- 16', '- 8', 11, /level 8 is given twice/],
    ['- 16', '- 16\n  size: { big: { width: 32 } }', 14, /another factor sets width too/],
    ['factor: width', 'factor: depth', 16, /no factor "depth"; there are width/],
    ['a: 8', 'a: 9', 17, /width has no level "9"; it has 8, 16/],
    ['a: 8', 'alternative: better', 17, /one-sided test needs a/],
    ['a: 8', 'measures: accuracy', 17, /pose has no measure "accuracy"/],
    ['paired-t', 'regression', 17, /regression has no use for it/],
  ])('%j as %j', async (from, to, line, message) => {
    const error = await plan(VALID.replace(from, to)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(MyoloomError);
    expect(error.message).toMatch(message);
    expect(error.message).toContain(`s.yaml, line ${line}: `);
  });

  test('in the quick size', async () => {
    const quick = `${VALID}quick:\n  settings:\n    epochs: 0\n`;
    await expect(plan(quick, 'quick')).rejects.toThrow(/line 20: quick.settings.epochs: .*at the quick size/);
  });

  test("with files, a factor of the simulator's must be a part of the pattern", async () => {
    const study = VALID.replace('  simulate:', '  files: "{trial}.csv"\n  simulate:').replace(
      'factors:',
      'factors:\n  contact: [dry, gel]',
    );
    await expect(plan(study)).rejects.toThrow(/line 12: .*put \{contact\} in the pattern/);
  });
});

test.each([
  ['size', `${VALID}# ${'x'.repeat(300_000)}`, /up to 256 kB/],
  ['nesting', `a: ${'['.repeat(40)}${']'.repeat(40)}`, /nest 16 deep/],
  ['nesting past the stack', `a:\n ${'- '.repeat(20_000)}x\nb: 1`, /nest 16 deep/],
  ['aliases', `a: &a 1\nb: [${'*a, '.repeat(101)}]`, /100 aliases/],
  [
    'expansion',
    ['a0: &a0 [x]', ...[1, 2, 3, 4, 5, 6, 7, 8, 9].map((i) => `a${i}: &a${i} [${`*a${i - 1}, `.repeat(9)}]`)].join(
      '\n',
    ),
    /expand/,
  ],
  [
    'conditions',
    VALID.replace('factors:', `factors:\n  epochs: [${upTo(100)}]\n  batch: [${upTo(51)}]`),
    /10000 conditions/,
  ],
  ['jobs', `${VALID.replace('people: 2', 'people: 200')}seeds: [${upTo(251)}]`, /100000 jobs/],
])('the limit on %s', async (_, content, message) => {
  await expect(plan(content)).rejects.toMatchObject({ code: 'limit', message: expect.stringMatching(message) });
});

test('a file as editors save it gives the same jobs', async () => {
  const keysOf = async (content) => [...(await plan(content)).jobs.keys()];
  const clean = await keysOf(VALID);
  expect(clean).toHaveLength(4);
  for (const variant of [
    `\ufeff${VALID.replaceAll('\n', '\r\n')}`,
    VALID.replaceAll('\n', '\r'),
    Buffer.from(`\ufeff${VALID}`, 'utf16le'),
    Buffer.from(`# Größe\n---\n${VALID}seeds:\n`, 'latin1'),
    `\`\`\`yaml\n${VALID.replaceAll(' ', '\u00a0')}\`\`\`\n`,
    VALID.replace('pose', 'Pose').replace('people: 2, trials: 2', 'trials: 2, people: 2'),
  ])
    expect(await keysOf(variant)).toEqual(clean);
});

test('no damage to a file gives anything but a study or a plain message', () => {
  const whole = text(FIXTURE);
  const piece = fc.constantFrom(
    '',
    '*',
    '&x',
    '*byTrial',
    '<<: ',
    '[',
    '}',
    ': ',
    '\n',
    '\t',
    '!!set ',
    '? ',
    'null',
    '.nan',
    '---\n',
  );
  fc.assert(
    fc.property(fc.nat(whole.length), fc.nat(12), piece, (from, length, inserted) => {
      try {
        readStudy(put(at('damaged.yaml'), whole.slice(0, from) + inserted + whole.slice(from + length)));
      } catch (error) {
        expect(error).toBeInstanceOf(MyoloomError);
        expect(error.message).toMatch(/damaged.yaml, line \d+: /);
      }
    }),
    { seed: 9, numRuns: 150 },
  );
});
