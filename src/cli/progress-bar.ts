import { SingleBar } from 'cli-progress';
import type { Progress } from '../core/progress.ts';

/** On a terminal and in a log: how long a stage runs before it is shown, and how often it is drawn again. */
const TIMING_MS = { terminal: { first: 500, next: 100 }, log: { first: 10_000, next: 10_000 } };

const duration = (seconds: number): string => (seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`);

/** Runs `work` with a progress bar on stderr; a log file gets a line now and then, and quick work gets nothing. */
export async function withProgress<T>(work: (onProgress: (progress: Progress) => void) => T | Promise<T>): Promise<T> {
  const terminal = process.stderr.isTTY;
  const timing = terminal ? TIMING_MS.terminal : TIMING_MS.log;
  let bar: SingleBar | undefined;
  let current = { stage: '', since: 0, from: 0, nextDraw: 0 };

  const stop = (): void => {
    bar?.stop();
    bar = undefined;
  };
  const onProgress = ({ stage, done, total, note }: Progress): void => {
    const now = performance.now();
    if (stage !== current.stage || done < current.from) {
      stop();
      current = { stage, since: now, from: done, nextDraw: now + timing.first };
    }
    if (now < current.nextDraw || done <= current.from) return;
    current.nextDraw = now + timing.next;
    const seconds = Math.ceil((((now - current.since) / 1000) * (total - done)) / (done - current.from));
    const parts = [`${Math.floor((100 * done) / total)} %`, `ETA ${duration(seconds)}`, note];
    const status = parts.filter(Boolean).join(' | ');
    if (!terminal) {
      console.error(`${stage} ${status}`);
      return;
    }
    if (!bar) {
      bar = new SingleBar({ format: '{stage} [{bar}] {status}', barsize: 24, linewrap: true, clearOnComplete: true });
      bar.start(total, done, { stage, status });
    }
    bar.update(done, { status });
    // The work is synchronous, so the bar's own timer never fires.
    bar.render();
  };

  try {
    return await work(onProgress);
  } finally {
    stop();
  }
}
