import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Suite } from '../harness.ts';

const JOB = fileURLToPath(new URL('../pose-memory-job.ts', import.meta.url));
const RECIPES = { poseMemory: 'default', poseMemoryRpcNet: 'rpc-net' };

export const suite: Suite = {
  names: Object.keys(RECIPES),
  run: ({ threads }) =>
    Object.entries(RECIPES).map(([name, recipe]) => ({
      name,
      value: Number(
        execFileSync(process.execPath, ['--import', 'tsx', JOB, recipe, `${threads}`], { encoding: 'utf8' }),
      ),
      unit: `MB at the peak: ${recipe} on 45 min of 96 channels`,
      atMost: 2000,
    })),
};
