import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export const run = (...args) =>
  spawnSync(process.execPath, [CLI, ...args.map(String)], { encoding: 'utf8', maxBuffer: 1 << 28 });

/** Runs a command that must succeed, and returns its JSON. */
export function runJson(...args) {
  const { status, stdout, stderr } = run(...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Runs a command that must be refused with one plain message, and returns the message. */
export function refusal(...args) {
  const { status, stdout, stderr } = run(...args);
  expect(status, stdout).not.toBe(0);
  expect(stdout).toBe('');
  expect(stderr).not.toMatch(/unexpected; set|\n\s+at /);
  return stderr;
}

/** A folder that is removed after the file's tests. Returns a function that makes paths in it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'myoloom-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...parts) => join(folder, ...parts);
}
