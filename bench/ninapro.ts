import { join } from 'node:path';
import { readRecording } from '../src/files/recordings.ts';
import { trainPose } from '../src/pose/train.ts';
import type { BenchContext } from './harness.ts';

export function ninaproPath(subject: number, { data }: BenchContext): string {
  if (!data) throw new Error('set MYOLOOM_DATA to the folder that holds ninapro-db1');
  return join(data, 'ninapro-db1', `S${subject}_A1_E1.mat`);
}

/** The MPCC on repetitions 2, 5 and 7, and the time to train and to score. */
export async function scoreNinapro(
  subject: number,
  recipe: string,
  context: BenchContext,
): Promise<{ mpcc: number; milliseconds: number }> {
  const recording = await readRecording(ninaproPath(subject, context));
  const started = performance.now();
  const { evaluation } = trainPose([recording], {
    recipe,
    threads: context.threads,
    holdOut: { repetitions: [2, 5, 7] },
  });
  return { mpcc: evaluation?.scores.mpcc ?? Number.NaN, milliseconds: performance.now() - started };
}
