import { expect, test, vi } from 'vitest';
import { withProgress } from '../../src/cli/progress-bar.ts';

test('a log gets the share done and the time left, now and then', async () => {
  const clock = vi.spyOn(performance, 'now');
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  await withProgress((onProgress) => {
    for (let done = 0; done <= 25; done++) {
      clock.mockReturnValue(1000 * done);
      onProgress({ stage: 'Training', done, total: 135, note: 'loss 1' });
    }
  });
  expect(log.mock.calls.flat()).toEqual(['Training 7 % | ETA 2 min | loss 1', 'Training 14 % | ETA 115 s | loss 1']);
  vi.restoreAllMocks();
});
