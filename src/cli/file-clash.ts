import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { MyoloomError } from '../core/errors.ts';

const OUTPUT_FLAGS = ['out', 'report', 'table', 'spectra', 'record', 'jsonl'];
const INPUT_FLAGS = ['markers', 'mvc', 'replay', 'test', 'rest', 'array'];

/** The same for every name of one file, links included. */
function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino > 0n ? `${dev}:${ino}` : resolve(path);
  } catch {
    // A file that is not there yet has only its name; one that cannot be opened is reported when it is used.
    return resolve(path);
  }
}

/** Refuses a command that would write over one of its inputs, or write two outputs to one file. */
export function refuseFileClash(command: Command): void {
  const flags = command.opts();
  const pathsOf = (names: string[]): string[] =>
    names.flatMap((name) => flags[name]).filter((value) => typeof value === 'string' && value !== '-');
  // A model may be calibrated in place: it keeps its training placement.
  const inPlace = command.name() === 'calibrate' && identityOf(command.args[0]) === identityOf(flags.out);
  const taken = new Set([...command.args.slice(inPlace ? 1 : 0), ...pathsOf(INPUT_FLAGS)].map(identityOf));
  for (const path of pathsOf(OUTPUT_FLAGS)) {
    if (taken.has(identityOf(path)))
      throw new MyoloomError('option', `${path} is named twice, and would be overwritten`);
    taken.add(identityOf(path));
  }
}
