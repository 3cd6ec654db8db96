// What a decoder noticed about its stream, and the warnings that say so.
import { sum } from '../core/summary.ts';
import { missingWarning, sourcesOf } from './windows.ts';

export interface Doubts {
  source: string;
  /** For each channel, its missing samples. */
  missing: readonly number[];
  /** Channels, from 0, that were done without for a while. */
  failed: number[];
  /** Windows in which too few channels were left. */
  blind: number;
  /** Set where no window was of a size that training saw. */
  scale?: 'larger' | 'smaller';
}

/** One warning of each kind, however many recordings share it. */
export function doubtWarnings(all: readonly Doubts[]): string[] {
  const about = (has: (doubts: Doubts) => boolean, text: string): string[] =>
    all.some(has) ? [`${sourcesOf(all.filter(has))}: ${text}`] : [];
  const failed = [...new Set(all.flatMap((each) => each.failed))].sort((a, b) => a - b).map((channel) => channel + 1);
  return [
    ...all.flatMap(({ source, missing }) => missingWarning(source, missing)),
    ...(['larger', 'smaller'] as const).flatMap((scale) =>
      about((each) => each.scale === scale, `the EMG is far ${scale} throughout than any in training; check its unit`),
    ),
    ...about(
      (each) => each.failed.length > 0,
      `channel ${failed.join(', ')} went flat or out of line with the others and was done without; check the contact, or calibrate if the array has moved`,
    ),
    ...about(
      (each) => each.blind > 0,
      `${sum(all.map((each) => each.blind))} windows have no label, since most channels were flat or unusable in them`,
    ),
  ];
}
