import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Recording } from '../../src/core/recording.ts';
import { median } from '../../src/core/summary.ts';
import { readRecording } from '../../src/files/recordings.ts';
import { type Race, runPeer, type Suite } from '../harness.ts';

const RUNS = 5;
const MAT_TARGET = 1 / 1.5;
/** With `keep`, both sides hold on to each result, so a read needs new memory as a program's first one does. */
const RACES: { name: string; file: string; target: number; keep?: boolean }[] = [
  { name: 'csv', file: 'emg.csv', target: 1 },
  { name: 'mat', file: 'packed.mat', target: MAT_TARGET },
  { name: 'matUncompressed', file: 'plain.mat', target: MAT_TARGET },
  { name: 'matKept', file: 'plain.mat', target: MAT_TARGET, keep: true },
];

async function readingMs(path: string, keep = false): Promise<number> {
  const times: number[] = [];
  const kept: Recording[] = [];
  for (let run = 0; run <= RUNS; run++) {
    const start = performance.now();
    const recording = await readRecording(path);
    times.push(performance.now() - start);
    if (keep) kept.push(recording);
  }
  return median(times.slice(1));
}

/** 30 s of 64 channels, from the file to one array a channel, against `numpy.loadtxt` and `scipy.io.loadmat`. */
export const suite: Suite = {
  names: RACES.map(({ name }) => name),
  async run(context) {
    const folder = mkdtempSync(join(tmpdir(), 'myoloom-bench-'));
    try {
      const peer = runPeer<Record<string, number>>('formats.py', [folder], context);
      const races: Race[] = [];
      for (const { name, file, target, keep } of RACES)
        races.push({ name, ours: await readingMs(join(folder, file), keep), peer: peer[name], target });
      return races;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
};
