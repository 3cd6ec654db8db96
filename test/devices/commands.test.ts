import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { readRecording, writeRecording } from '../../src/files/recordings.ts';
import { CLI, refusal, runJson, scratchFolder } from '../support/cli.ts';
import { compareWithSignal, startCli, testRecording, until } from './support.ts';

const path = scratchFolder();
const sizeOf = (file) => statSync(file, { throwIfNoEntry: false })?.size ?? 0;
beforeAll(() => writeRecording(path('signal.myorec'), testRecording(8, 512, 2001)));

test('emulate and record: a file goes through the wire, with its gaps marked', async () => {
  const emulator = startCli(
    'emulate',
    'quattrocento',
    path('signal.myorec'),
    '--port',
    0,
    '--fast',
    '--split',
    999,
    '--drop',
    '1:0.25',
    '--json',
  );
  const { device } = JSON.parse(await emulator.firstLine());
  const recorder = startCli(
    'record',
    '--device',
    device,
    '--out',
    path('wire.csv'),
    '--reconnect',
    0,
    '--stall-timeout',
    60,
    '--label',
    'fist',
    '--json',
  );
  const { status, stdout, stderr } = await recorder.ended;
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    rate: 512,
    samples: 2001,
    lost: 128,
    gaps: [{ time: 1, samples: 128 }],
    emulatorOnly: true,
  });
  expect(stderr).toMatch('128 samples (0.250 s) lost at 1.000 s');
  expect((await emulator.ended).status).toBe(0);

  const { data, labelNames, events } = await readRecording(path('wire.csv'));
  const { worst, missing } = compareWithSignal(data, 8);
  expect(worst).toBeLessThan(0.255);
  expect([missing[0], missing.length, labelNames]).toEqual([512, 128, ['fist']]);
  expect(events).toEqual([{ time: 1, duration: 0.25, label: 'gap' }]);
});

test('after kill -9, all but the last second opens', async () => {
  const recorder = startCli(
    'record',
    '--device',
    `replay:${path('signal.myorec')},loop=on`,
    '--out',
    path('killed.mat'),
  );
  await until(() => sizeOf(path('killed.mat.myorec')) > 1.5 * 512 * 8 * 4);
  recorder.child.kill('SIGKILL');
  await recorder.ended;
  const { data, samples, warnings } = await readRecording(path('killed.mat.myorec'));
  expect(samples).toBeGreaterThanOrEqual(1.25 * 512);
  expect(compareWithSignal(data, 8)).toEqual({ worst: 0, missing: [] });
  expect(warnings).toEqual([expect.stringContaining('not stopped cleanly')]);
  expect(existsSync(path('killed.mat'))).toBe(false);
});

test('Ctrl-C is a clean stop', async () => {
  const recorder = startCli(
    'record',
    '--device',
    `replay:${path('signal.myorec')},loop=on`,
    '--out',
    path('stopped.mat'),
    '--json',
  );
  await until(() => sizeOf(path('stopped.mat.myorec')) > 1000);
  recorder.child.kill('SIGINT');
  const { status, stdout } = await recorder.ended;
  expect(status).toBe(0);
  expect((await readRecording(path('stopped.mat'))).samples).toBe(JSON.parse(stdout).samples);
});

test('when the disk takes no more, what was written opens, and the message says how much', async () => {
  const args = [CLI, 'record', '--device', `replay:${path('signal.myorec')},pace=fast`, '--out', path('full.csv')];
  // 60 blocks of 512 bytes hold the header and 7 records of a quarter second, at 4120 bytes each.
  const { status, stdout, stderr } = spawnSync(
    'sh',
    ['-c', 'ulimit -f 60; exec "$@"', 'sh', process.execPath, ...args],
    { encoding: 'utf8' },
  );
  expect([status, stdout]).toEqual([1, '']);
  const [, seconds] =
    /cannot write .*full.csv.myorec: .*too large.*; the first ([\d.]+) s are safe in that file\n$/.exec(stderr);
  const { data, samples } = await readRecording(path('full.csv.myorec'));
  expect(samples).toBe(Math.floor(sizeOf(path('full.csv.myorec')) / 4120) * 128);
  expect([samples / 512, compareWithSignal(data, 8).worst]).toEqual([Number(seconds), 0]);
});

test('the simulated forearm is a device, and is called simulated', async () => {
  const args = [
    'record',
    '--device',
    'simulator,pace=fast',
    '--array',
    'ring-8x1',
    '--rate',
    1000,
    '--duration',
    0.5,
    '--out',
    path('sim.myorec'),
  ];
  expect(runJson(...args)).toMatchObject({ samples: 500, rate: 1000, simulated: true, emulatorOnly: false });
  expect(await readRecording(path('sim.myorec'))).toMatchObject({ simulated: true, layout: { name: 'ring-8x1' } });
  expect(refusal(...args)).toMatch('exists already');
});
