import { SingleBar } from 'cli-progress';
import type { Progress } from '../core/progress.ts';

const QUIET_MS = 500;
const LOG_EVERY_MS = 10_000;

/** Runs `work` with a progress bar on stderr; a log file gets a line now and then, and quick work gets nothing. */
export async function withProgress<T>(work: (onProgress: (progress: Progress) => void) => T | Promise<T>): Promise<T> {
  const terminal = process.stderr.isTTY;
  let bar: SingleBar | undefined;
  let stage = '';
  let nextDraw = 0;

  const stop = (): void => {
    bar?.stop();
    bar = undefined;
  };
  const onProgress = ({ stage: current, done, total, note = '' }: Progress): void => {
    const now = performance.now();
    if (current !== stage) {
      stop();
      stage = current;
      nextDraw = now + (terminal ? QUIET_MS : LOG_EVERY_MS);
    }
    if (now < nextDraw && done < total) return;
    if (!bar && done >= total) return;
    nextDraw = now + (terminal ? 100 : LOG_EVERY_MS);
    if (bar) {
      bar.update(done, { note });
      // The work is synchronous, so the bar's own timer never fires.
      bar.render();
      return;
    }
    bar = new SingleBar({
      format: `${stage} [{bar}] {percentage}% | ETA {eta_formatted} | {note}`,
      barsize: 24,
      noTTYOutput: true,
      linewrap: true,
      etaBuffer: 100,
    });
    bar.start(total, done, { note });
  };

  try {
    return await work(onProgress);
  } finally {
    stop();
  }
}
