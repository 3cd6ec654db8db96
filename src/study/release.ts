// What computes a job. The version alone does not say: every commit between two releases has the same one.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { VERSION } from '../core/version.ts';

/** The built entry of a job, whether this module runs from src/ or from dist/. */
export const JOB_ENTRY = new URL('../../dist/study/thread.js', import.meta.url);

const OWN_IMPORT = /\b(?:from |import[ (])['"](\.\.?\/[^'"]+\.js)['"]/g;

/** The hash of a module and of all that it imports from its own package, now or on use. */
export function codeHash(entry: URL): string {
  const hash = createHash('sha256');
  const modules = new Set([entry.href]);
  for (const module of modules) {
    const code = readFileSync(new URL(module), 'utf8').replaceAll('\r\n', '\n');
    hash.update(code);
    for (const [, path] of code.matchAll(OWN_IMPORT)) modules.add(new URL(path, module).href);
  }
  return hash.digest('hex');
}

let known: string | undefined;

/** Such as `1.2.0+3fa94c07b1d2`. A change to reports, statistics or the command line leaves it as it is. */
export function release(): string {
  known ??= `${VERSION}+${codeHash(JOB_ENTRY).slice(0, 12)}`;
  return known;
}
