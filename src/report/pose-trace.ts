import { range } from '../core/summary.ts';
import { BRIDGED_SECONDS } from '../pose/frames.ts';
import { thin } from './chart.ts';

/** The points of a line that breaks only at long gaps: angles from a slow glove are missing in most frames. */
export function traceOf(time: ArrayLike<number>, values: ArrayLike<number>, points: number): [number, number][] {
  let known = Number.NEGATIVE_INFINITY;
  const drawn = range(values.length).filter((frame) => {
    if (Number.isNaN(values[frame])) return time[frame] - known > BRIDGED_SECONDS;
    known = time[frame];
    return true;
  });
  return thin(
    drawn.map((frame) => time[frame]),
    drawn.map((frame) => values[frame]),
    points,
  );
}
