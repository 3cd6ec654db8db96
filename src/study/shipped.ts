import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MyoloomError } from '../core/errors.ts';

const FOLDER = fileURLToPath(new URL('../../studies', import.meta.url));

export function shippedNames(): string[] {
  return readdirSync(FOLDER)
    .filter((name) => name.endsWith('.yaml'))
    .map((name) => name.slice(0, -'.yaml'.length))
    .sort();
}

export function shippedPath(name: string): string {
  const known = shippedNames().find((each) => each === name.toLowerCase().replace(/\.yaml$/, ''));
  if (known) return join(FOLDER, `${known}.yaml`);
  throw new MyoloomError('option', `"${name}" is neither a file nor a shipped study; "study list" names those`);
}

/** A study's file, and the folder that its patterns start from: its own, or for a shipped study the current one. */
export function locateStudy(fileOrName: string): { path: string; folder: string } {
  const own = /[/\\]/.test(fileOrName) || (existsSync(fileOrName) && statSync(fileOrName).isFile());
  return own ? { path: fileOrName, folder: dirname(fileOrName) } : { path: shippedPath(fileOrName), folder: '.' };
}
