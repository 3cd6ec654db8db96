// A Redis server and study workers of the caller's own, on a free loopback port.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export interface Started {
  child: ChildProcess;
  /** Its stdout and its stderr so far. */
  output: { stdout: string; stderr: string };
  /** Resolves once it has printed this, or this many times. */
  printed(pattern: RegExp, times?: number): Promise<void>;
  exited: Promise<number | null>;
  kill(signal?: NodeJS.Signals): Promise<number | null>;
}

export function start(program: string, args: readonly (string | number)[]): Started {
  const child = spawn(program, args.map(String), { stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].on('data', (data) => {
      output[name] += data;
      child.emit('output');
    });
  }
  const exited = once(child, 'close').then(([code]) => code);
  return {
    child,
    output,
    exited,
    async printed(pattern, times = 1) {
      const count = (): number => (output.stdout + output.stderr).match(new RegExp(pattern, 'g'))?.length ?? 0;
      while (count() < times) {
        const ended = await Promise.race([once(child, 'output').then(() => false), exited.then(() => true)]);
        if (ended && count() < times) throw new Error(`it ended before ${pattern}: ${output.stdout}${output.stderr}`);
      }
    },
    kill(signal = 'SIGKILL') {
      child.kill(signal);
      return exited;
    },
  };
}

export const startCli = (...args: (string | number)[]): Started => start(process.execPath, [CLI, ...args]);

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** It keeps nothing on disk, unless `settings` say so. */
export async function startRedis(port: number, folder: string, ...settings: string[]): Promise<Started> {
  const server = start('redis-server', [
    '--port',
    port,
    '--bind',
    '127.0.0.1',
    '--dir',
    folder,
    '--save',
    '',
    ...settings,
  ]);
  await server.printed(/Ready to accept connections/i);
  return server;
}

export async function startWorker(url: string, data: string, ...flags: (string | number)[]): Promise<Started> {
  const worker = startCli('study', 'worker', '--redis', url, '--data', data, '--threads', 1, '--json', ...flags);
  await worker.printed(/ready for jobs/);
  return worker;
}
