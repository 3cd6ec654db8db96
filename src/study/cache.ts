import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onDisk } from '../files/disk.ts';
import { type Result, resultSchema } from './job.ts';

const pathOf = (folder: string, key: string): string => join(folder, key.slice(0, 2), `${key}.json`);

/** An entry that is absent or damaged is simply computed again. */
export function cachedResult(folder: string, key: string): Result | undefined {
  try {
    return resultSchema.parse(JSON.parse(readFileSync(pathOf(folder, key), 'utf8')));
  } catch {
    return undefined;
  }
}

/** Not atomic: waiting for the disk takes longer than a small job, and an entry that is cut short is no JSON. */
export function storeResult(folder: string, key: string, result: Result): void {
  const path = pathOf(folder, key);
  onDisk('write', path, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, JSON.stringify(result));
  });
}

export const checkpointPath = (folder: string, key: string): string => join(folder, 'checkpoints', key);
