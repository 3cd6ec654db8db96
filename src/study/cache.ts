import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomic } from '../files/disk.ts';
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

export function storeResult(folder: string, key: string, result: Result): void {
  writeAtomic(pathOf(folder, key), JSON.stringify(result));
}

export const checkpointPath = (folder: string, key: string): string => join(folder, 'checkpoints', key);
