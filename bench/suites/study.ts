import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { range } from '../../src/core/summary.ts';
import type { StudyOptions } from '../../src/study/run.ts';
import { freePort, type Started, startRedis, startWorker } from '../../test/support/redis.ts';
import type { Measurement, Suite } from '../harness.ts';

const SMALL_JOBS = Number(process.env.MYOLOOM_STUDY_JOBS ?? 10_000);
const WARM_UP_JOBS = 1000;
const TRAININGS = 8;

/** Workers run the built code, and the sources run slower under tsx, so all that is timed here is built code too. */
const built = <T>(name: string): Promise<T> => import(new URL(`../../dist/study/${name}.js`, import.meta.url).href);

/** Each job simulates a person and trains a small pose model: a second or two. */
const trainings = (people: number, firstPerson: number): object => ({
  analysis: 'pose',
  data: { array: 'ring-16x1', simulate: { people, firstPerson, trials: 2, repetitions: 1, hold: 1, rate: 1024 } },
  settings: { steps: 20 },
  split: { test: { trial: 2 } },
});

/** Each job is the quality of one short channel: a few milliseconds. */
const trifles = (jobs: number): object => ({
  analysis: 'quality',
  data: { array: 'ring-1x1', simulate: { gestures: 'hand_closing', repetitions: 1, hold: 0.5, rest: 0.5, rate: 256 } },
  settings: { mains: 0 },
  seeds: range(jobs),
});

class Rig {
  readonly folder = mkdtempSync(join(tmpdir(), 'myoloom-bench-'));
  private runs = 0;

  write(study: object): string {
    const path = join(this.folder, `${this.runs++}.yaml`);
    writeFileSync(path, JSON.stringify({ version: 1, ...study }));
    return path;
  }

  /** Milliseconds for a whole run: from the file to the tables and the report. */
  async time(study: object, options: StudyOptions): Promise<number> {
    const { runStudy } = await built<typeof import('../../src/study/run.ts')>('run');
    const path = this.write(study);
    const start = performance.now();
    const { failures } = await runStudy(path, { out: `${path}-out`, ...options });
    if (failures.length > 0) throw new Error(failures[0].error);
    return performance.now() - start;
  }

  /** The same jobs called in a loop, with no cache, queue or output. */
  async timeBare(study: object): Promise<number> {
    const { checkStudy } = await built<typeof import('../../src/study/check.ts')>('check');
    const { DataFolder } = await built<typeof import('../../src/study/data-folder.ts')>('data-folder');
    const { planStudy } = await built<typeof import('../../src/study/plan.ts')>('plan');
    const { readStudy } = await built<typeof import('../../src/study/study.ts')>('study');
    const { default: runJob } = await built<typeof import('../../src/study/thread.ts')>('thread');
    const data = new DataFolder(this.folder);
    const { jobs } = await planStudy(await checkStudy(readStudy(this.write(study)).full, data), data);
    const start = performance.now();
    for (const job of jobs.values()) await runJob({ job, folder: this.folder, threads: 1 });
    return performance.now() - start;
  }
}

async function measure(rig: Rig, redis: string, started: Started[]): Promise<Measurement[]> {
  const small = trifles(SMALL_JOBS);
  const cache = join(rig.folder, 'cache');
  await rig.time(trifles(WARM_UP_JOBS), { threads: 1 });
  const bare = await rig.timeBare(small);
  const local = await rig.time(small, { threads: 1, cache });
  const cached = await rig.time(small, { threads: 1, cache });

  // Workers live long, so each is warmed up. The pair is new, or one of them would reuse its simulations.
  started.push(await startWorker(redis, rig.folder));
  await rig.time(trifles(WARM_UP_JOBS), { redis });
  const queued = await rig.time(small, { redis });
  await rig.time(trainings(2, 100), { redis });
  const one = await rig.time(trainings(TRAININGS, 1), { redis });
  await started[1].kill('SIGTERM');
  started.push(await startWorker(redis, rig.folder), await startWorker(redis, rig.folder));
  await rig.time(trainings(4, 100), { redis });
  const two = await rig.time(trainings(TRAININGS, 1), { redis });

  const unit = `ms a job, at ${SMALL_JOBS} jobs`;
  return [
    { name: 'studyTwoWorkers', value: one / two, unit: 'times as fast as one', atLeast: 1.7 },
    { name: 'studyBareJob', value: bare / SMALL_JOBS, unit },
    { name: 'studyOverheadLocal', value: (local - bare) / SMALL_JOBS, unit },
    { name: 'studyOverheadRedis', value: (queued - bare) / SMALL_JOBS, unit },
    { name: 'studyCachedJob', value: cached / SMALL_JOBS, unit },
  ];
}

export const suite: Suite = {
  names: ['studyTwoWorkers', 'studyBareJob', 'studyOverheadLocal', 'studyOverheadRedis', 'studyCachedJob'],
  slow: true,
  async run() {
    const rig = new Rig();
    const port = await freePort();
    const started = [await startRedis(port, rig.folder)];
    try {
      return await measure(rig, `redis://127.0.0.1:${port}`, started);
    } finally {
      await Promise.all(started.map((each) => each.kill()));
      rmSync(rig.folder, { recursive: true, force: true });
    }
  },
};
