import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bytesOf } from '../../src/core/bytes.ts';
import { createRandom } from '../../src/core/random.ts';
import type { Figure, Suite } from '../harness.ts';

const [CHANNELS, RATE] = [384, 2048];
/** An hour needs 12 GB of free disk. */
const SECONDS = Number(process.env.MYOLOOM_LONG_SECONDS ?? 3600);
const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const PROBE = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

function writeNoise(path: string, seconds: number): void {
  const random = createRandom(1);
  const second = bytesOf(new Int16Array(CHANNELS * RATE).map(() => random.normal(0, 200)));
  const file = openSync(path, 'w');
  for (let written = 0; written < seconds; written++) writeSync(file, second);
  closeSync(file);
}

function cost(args: readonly string[]): { megabytes: number; seconds: number } {
  const { status, stderr } = spawnSync(process.execPath, ['--import', PROBE, CLI, ...args], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(stderr);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr.trim().split('\n').at(-1) ?? '');
  return { megabytes: maxRSS / 1024, seconds: (userCPUTime + systemCPUTime) / 1e6 };
}

/** Raw samples to EDF, and that through `info` and `quality`. Growth is the CPU time over that of a quarter of the length. */
export const suite: Suite = {
  names: ['convert', 'info', 'quality'].flatMap((command) => [`${command}LongMemory`, `${command}LongGrowth`]),
  slow: true,
  run() {
    const folder = mkdtempSync(join(tmpdir(), 'myoloom-bench-'));
    const [raw, edf] = [join(folder, 'long.bin'), join(folder, 'long.edf')];
    const commands = [
      ['convert', raw, edf, '--raw', 'int16', '--raw-channels', `${CHANNELS}`, '--rate', `${RATE}`, '--unit', 'uV'],
      ['info', edf],
      ['quality', edf],
    ];
    try {
      const [quarter, whole] = [SECONDS / 4, SECONDS].map((seconds) => {
        rmSync(edf, { force: true });
        writeNoise(raw, seconds);
        return commands.map(cost);
      });
      return commands.flatMap(([command], i): Figure[] => [
        { name: `${command}LongMemory`, value: whole[i].megabytes, unit: 'MB', atMost: 500 },
        { name: `${command}LongGrowth`, value: whole[i].seconds / quarter[i].seconds, unit: 'times', atMost: 5 },
      ]);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
};
