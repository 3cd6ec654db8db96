import { blockLength, blocksOf, type RecordingSource, type Samples, sampleTime } from '../core/recording.ts';
import { guardText } from './cells.ts';

export type Cell = string | number | boolean | null | undefined;

/** Text that a spreadsheet would run stays text. A missing value is an empty cell, and NaN is written as such. */
export function csvCell(cell: Cell, separator = ','): string {
  if (typeof cell !== 'string') return `${cell ?? ''}`;
  const text = guardText(cell);
  return /["\n\r;\t]|^#/.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row, with its line end. */
export function csvLine(cells: readonly Cell[], separator = ','): string {
  return `${cells.map((cell) => csvCell(cell, separator)).join(separator)}\n`;
}

/** A table in pieces, as `writeAtomic` takes them. */
export function* csvTable(header: readonly string[], rows: Iterable<readonly Cell[]>): Generator<string> {
  let text = csvLine(header);
  for (const row of rows) {
    text += csvLine(row);
    if (text.length < 1 << 16) continue;
    yield text;
    text = '';
  }
  yield text;
}

const TENS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** A number of few digits that is the same float32, so that 0.1 is not written as 0.10000000149011612. */
export function shortFloat32(value: number): number {
  const places = 6 - Math.floor(Math.log10(Math.abs(value)));
  if (!(places >= 0 && places <= 20)) return Number.isFinite(value) ? Number(value.toPrecision(9)) : value;
  for (let extra = 0; extra < 3; extra++) {
    const rounded = Math.round(value * TENS[places + extra]) / TENS[places + extra];
    if (Math.fround(rounded) === value) return rounded;
  }
  return value;
}

/** Seconds, to the nanosecond. */
export function timeCell(seconds: number): number {
  return Math.abs(seconds) < 1e6 ? Math.round(seconds * 1e9) / 1e9 : seconds;
}

const sampleCell = (channel: Samples, i: number): number =>
  channel instanceof Float32Array ? shortFloat32(channel[i]) : channel[i];

/** `time`, a column a channel, then `label` and `repetition` where the recording has them. */
export function* encodeCsv(source: RecordingSource): Generator<string> {
  const labelCells = source.labelNames?.map((name) => csvCell(name)) ?? [];
  const header = ['time', ...source.channels.map(({ name }) => name)];
  let sample = 0;
  for (const block of blocksOf(source)) {
    const { data, labels, repetitions } = block;
    let text =
      sample > 0 ? '' : csvLine([...header, ...(labels ? ['label'] : []), ...(repetitions ? ['repetition'] : [])]);
    const row: number[] = [];
    for (let i = 0; i < blockLength(block); i++) {
      row[0] = timeCell(sampleTime(source, sample++));
      for (let channel = 0; channel < data.length; channel++) row[channel + 1] = sampleCell(data[channel], i);
      text += row.join(',');
      if (labels) text += `,${labelCells[labels[i]] ?? ''}`;
      text += repetitions ? `,${repetitions[i]}\n` : '\n';
      if (text.length < 1 << 18) continue;
      yield text;
      text = '';
    }
    yield text;
  }
  if (sample === 0) yield csvLine(header);
}
