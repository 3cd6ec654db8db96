import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { writeAtomic } from '../../src/files/disk.ts';
import { scratchFolder } from '../support/cli.ts';

const path = scratchFolder();

test('a write that fails half way leaves the old file and nothing else', () => {
  function* failing() {
    yield 'new';
    throw new Error('no more');
  }
  writeAtomic(path('kept', 'a.txt'), 'old');
  expect(() => writeAtomic(path('kept', 'a.txt'), failing())).toThrow('no more');
  expect([readdirSync(path('kept')), readFileSync(path('kept', 'a.txt'), 'utf8')]).toEqual([['a.txt'], 'old']);
});

test('a pipe is written to, and stays a pipe', async () => {
  execFileSync('mkfifo', [path('pipe')]);
  const reading = promisify(execFile)('cat', [path('pipe')]);
  writeAtomic(path('pipe'), 'through');
  expect(statSync(path('pipe')).isFIFO()).toBe(true);
  expect((await reading).stdout).toBe('through');
});

test('a folder in the place of the file is named', () => {
  mkdirSync(path('folder'));
  expect(() => writeAtomic(path('folder'), 'text')).toThrow(/cannot write .*folder: it is a folder/);
});
