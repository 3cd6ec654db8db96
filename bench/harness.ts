import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { median } from '../src/core/summary.ts';

export interface BenchContext {
  /** The product and its peers get this many threads each. */
  threads: number;
  /** The folder of real recordings, where there is one. */
  data?: string;
}

/** A race against a peer, in milliseconds. The target is the least speed-up, peer time over ours. */
export interface Race {
  name: string;
  ours: number;
  peer: number;
  target?: number;
}

/** A figure with no peer: memory, a frame rate, a score. */
export interface Figure {
  name: string;
  value: number;
  unit: string;
  atLeast?: number;
  atMost?: number;
}

export type Measurement = Race | Figure;

/** What a file in `suites/` exports. */
export interface Suite {
  /** The measurements that it makes; the bench can be asked for any of them, or for the file's name. */
  names: string[];
  /** Takes minutes, so runs only with `--all` or when named. */
  slow?: boolean;
  run(context: BenchContext): Measurement[] | Promise<Measurement[]>;
}

/** The median time of `work` after one run to warm up. */
export function medianMs(work: () => unknown, runs: number): number {
  work();
  return median(
    Array.from({ length: runs }, () => {
      const start = performance.now();
      work();
      return performance.now() - start;
    }),
  );
}

/** Runs a script from `peers/`, which prints one JSON value. */
export function runPeer<T>(script: string, args: readonly string[], { threads }: BenchContext): T {
  const path = fileURLToPath(new URL(`peers/${script}`, import.meta.url));
  const output = execFileSync(process.env.MYOLOOM_PYTHON ?? '/usr/bin/python3', [path, ...args], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, OPENBLAS_NUM_THREADS: `${threads}`, OMP_NUM_THREADS: `${threads}` },
  });
  return JSON.parse(output);
}
