import type { SeparationFilter } from './decomposition.ts';
import type { Separator, Source } from './separator.ts';

/** The threshold on a source's peaks that best gives these discharges, and how well it does. */
function bestThreshold({ values, peaks }: Source, times: Float64Array): { threshold: number; agreement: number } {
  const near = new Set(Array.from(times).flatMap((time) => [-1, 0, 1].map((step) => Math.round(time) + step)));
  const tallest = Array.from(peaks).sort((a, b) => values[b] - values[a]);
  let best = { threshold: values[tallest[0]] ?? 0, agreement: 0 };
  for (let taken = 1, hits = 0; taken < tallest.length; taken++) {
    if (near.has(tallest[taken - 1])) hits++;
    const agreement = hits / (times.length + taken - hits);
    if (agreement > best.agreement) {
      best = { threshold: (values[tallest[taken - 1]] + values[tallest[taken]]) / 2, agreement };
    }
  }
  return best;
}

/** Each train's filter for the signal as it comes. The separator must be whitened, with nothing peeled off. */
export function freezeFilters(
  separator: Separator,
  trains: readonly Float64Array[],
): Omit<SeparationFilter, 'offset'>[] {
  return separator.separate(
    trains.map((rows) => ({ rows })),
    (source, index) => ({ taps: separator.unwhitened(source.filter), ...bestThreshold(source, trains[index]) }),
  );
}
