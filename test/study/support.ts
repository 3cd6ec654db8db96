import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { createRandom } from '../../src/core/random.ts';
import { checkStudy } from '../../src/study/check.ts';
import { DataFolder } from '../../src/study/data-folder.ts';
import { planStudy } from '../../src/study/plan.ts';
import { readStudy } from '../../src/study/study.ts';

export function put(path, content = '') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export const text = (path) => readFileSync(path, 'utf8');

export async function planOf(path, size = 'full') {
  const folder = new DataFolder(dirname(path));
  return planStudy(await checkStudy(readStudy(path)[size], folder), folder);
}

/** Four channels of noise at 500 Hz. Each of three gestures is loud on a channel of its own, three times for 1 s. */
export function gestureCsv(seed, { gain = 1, loudness = 1.25 } = {}) {
  const random = createRandom(seed, 'study test');
  const lines = ['time,emg1,emg2,emg3,emg4,label,repetition'];
  for (let sample = 0; sample < 4500; sample++) {
    const stretch = Math.floor(sample / 500);
    const emg = [0, 1, 2, 3].map((channel) =>
      (gain * random.normal() * (channel === stretch % 3 ? 10 * loudness : 10)).toFixed(2),
    );
    lines.push([sample / 500, ...emg, ['open', 'close', 'point'][stretch % 3], Math.floor(stretch / 3) + 1].join(','));
  }
  return `${lines.join('\n')}\n`;
}

/** Three people with two trials each, and a study of 12 jobs on them. */
export function gestureStudy(at, name) {
  for (const person of [1, 2, 3])
    for (const trial of [1, 2]) put(at(name, `P${person}`, `trial${trial}.csv`), gestureCsv(10 * person + trial));
  return put(
    at(name, 'study.yaml'),
    `version: 1
analysis: gestures
data: { files: "{person}/trial{trial}.csv" }
settings: { classifier: lda, features: rms }
split: { leaveOut: trial }
factors:
  windowMs: [100, 300]
comparisons:
  - { test: paired-t, factor: windowMs }
`,
  );
}
