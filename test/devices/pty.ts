import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { describeNeeding, findProgram } from '../support/needs.ts';

/** A serial port whose other end is an emulator's port on loopback. */
async function openPty(port) {
  const script = fileURLToPath(new URL('pty_bridge.py', import.meta.url));
  const bridge = spawn(findProgram('python3'), [script, `${port}`], { stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void bridge.kill());
  return `${(await once(bridge.stdout, 'data'))[0]}`.trim();
}

export const describeWithPython = (name, body) =>
  describeNeeding('Python', findProgram('python3'), name, () => body(openPty));
