import { cpSync, mkdirSync } from 'node:fs';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { runStudy } from '../../src/study/run.ts';
import { startStudyWorker } from '../../src/study/worker.ts';
import { refusal, scratchFolder } from '../support/cli.ts';
import { describeWithRedis } from '../support/needs.ts';
import { freePort, startCli, startRedis, startWorker } from '../support/redis.ts';
import { gestureCsv, gestureStudy, put, text } from './support.ts';

const at = scratchFolder();

test('there is no default server, and a wrong address is refused without its password', async () => {
  expect(refusal('study', 'worker')).toMatch(/--redis/);
  const worker = (redis) => startStudyWorker({ redis, data: at() });
  await expect(worker('6379')).rejects.toThrow(/must be redis:\/\/HOST:PORT/);
  const port = await freePort();
  const { message } = await worker(`redis://:secret@127.0.0.1:${port}`).catch((error) => error);
  expect(message).toContain(`cannot use Redis at redis://127.0.0.1:${port}`);
  expect(message).not.toContain('secret');
});

describeWithRedis('a study through Redis', () => {
  const study = gestureStudy(at, 'data');
  const running = [];
  const own = async (starting) => running[running.push(await starting) - 1];
  const outputs = (out) =>
    ['results.csv', 'summary.csv', 'tests.csv', 'report.html'].map((name) => text(at(out, name)));
  const server = async () => {
    const port = await freePort();
    mkdirSync(at(`${port}`));
    return {
      redis: `redis://127.0.0.1:${port}`,
      start: (...settings) => own(startRedis(port, at(`${port}`), ...settings)),
    };
  };
  /** Also gives the count of finished jobs after each report of progress. */
  const submit = (redis, out) => {
    const [counts, notes] = [[], []];
    const result = runStudy(study, {
      redis,
      out: at(out),
      onProgress: ({ done }) => counts.push(done),
      onNote: (note) => notes.push(note),
    });
    return { result, counts, notes };
  };
  const expectWhole = async ({ result, counts }, out) => {
    expect(await result).toMatchObject({ jobs: 12, computed: 12, failures: [] });
    expect(counts).toEqual([...Array(13).keys()]);
    expect(outputs(out)).toEqual(outputs('local'));
  };

  beforeAll(async () => {
    await runStudy(study, { threads: 1, out: at('local') });
    // The workers see the data under another path, as on another machine.
    cpSync(at('data'), at('mount'), { recursive: true });
  });
  afterEach(() => Promise.all(running.splice(0).map((each) => each.kill())));

  test('equals a local run when a worker is killed in the middle of a job', async () => {
    const { redis, start } = await server();
    await start();
    const doomed = await own(startWorker(redis, at('mount'), '--lock-seconds', 3));
    const run = submit(redis, 'killed');
    await doomed.printed(/started/);
    await doomed.kill();
    const [, key] = [...doomed.output.stderr.matchAll(/started (\w+)/g)].at(-1);
    expect(doomed.output.stderr).not.toContain(`done ${key}`);
    const survivor = await own(startWorker(redis, at('mount'), '--lock-seconds', 3));
    await expectWhole(run, 'killed');
    expect(survivor.output.stderr).toContain(`done ${key}`);
    expect(await survivor.kill('SIGTERM')).toBe(0);
    expect(JSON.parse(survivor.output.stdout).failed).toBe(0);
  });

  test.each([
    ['forgets everything', []],
    ['comes back from its disk', ['--appendonly', 'yes', '--appendfsync', 'always']],
  ])('equals a local run when Redis is killed and %s', async (name, settings) => {
    const { redis, start } = await server();
    const first = await start(...settings);
    const worker = await own(startWorker(redis, at('mount'), '--lock-seconds', 3));
    const run = submit(redis, name);
    await worker.printed(/started/, 3);
    await first.kill();
    await worker.printed(/lost Redis/);
    expect(run.counts.at(-1)).toBeLessThan(12);
    await start(...settings);
    await expectWhole(run, name);
    expect(run.notes).toContain('Redis is back');
  });

  test('takes up the results that workers finished after the run was killed', async () => {
    const { redis, start } = await server();
    await start();
    const first = await own(startCli('study', 'run', study, '--redis', redis, '--out', at('resumed')));
    await first.printed(/waiting for a "myoloom study worker"/);
    await first.kill();
    const worker = await own(startWorker(redis, at('mount')));
    await worker.printed(/done \w+/, 12);
    await worker.kill('SIGTERM');
    await expectWhole(submit(redis, 'resumed'), 'resumed');
  });

  test("fails only the jobs for which a worker's files differ, and sends none that lie outside the data folder", async () => {
    const { redis, start } = await server();
    await start();
    cpSync(at('data'), at('stale'), { recursive: true });
    put(at('stale', 'P1', 'trial1.csv'), gestureCsv(99));
    await own(startWorker(redis, at('stale')));
    const { computed, failures } = await submit(redis, 'stale-out').result;
    expect([computed, failures.length]).toEqual([8, 4]);
    expect(failures[0].error).toMatch(/trial1.csv differs from the file that the study started with/);
    const outside = runStudy(study, { redis, out: at('outside'), files: '../mount/{person}/trial{trial}.csv' });
    await expect(outside).rejects.toThrow(/workers read only the data folder/);
  });
});
