// A table as a recording.
import type { ByteSource } from '../core/bytes.ts';
import { groupBy } from '../core/group.ts';
import type { ReadOptions } from '../core/read-options.ts';
import type { Block, Channel } from '../core/recording.ts';
import { sum } from '../core/summary.ts';
import { voltsPer } from '../core/units.ts';
import { type DecimalMark, parseNumber, splitHeading } from './cells.ts';
import { namedChannel } from './channel-names.ts';
import { type Dialect, detectDialect, splitRows } from './dialect.ts';
import { cutOffWarning, type Draft, fault, type Input, listed } from './format.ts';
import { withSidecar } from './sidecar.ts';
import { findColumn } from './table.ts';
import { type Role, TableScanner } from './table-scanner.ts';
import { headText } from './text.ts';
import { analyseStamps, DOUBTFUL_RATE, fillStamps, ticksPerSecond } from './time-stamps.ts';

/** Which column is what. Positions count from 0, and -1 stands for none. */
export interface TablePlan {
  format: string;
  dialect: Dialect;
  channels: Map<number, Channel>;
  time?: number;
  label?: number;
  repetition?: number;
  /** Where the file states it. */
  rate?: number;
}

/** A table with up to this many values is parsed once; a longer one again at each use. */
const HELD_VALUES = 12e6;
const TIME =
  /^(t|time|times|time[ _]?stamps?|seconds|secs?|ms|millis|micros|clock|date[ _]?time|zeit|tempo|temps|tiempo)(?:[ _,]{0,2}(?:in[ _])?(s|secs?|seconds|ms|msec|millis|milliseconds|us|µs|ns|min))?$/i;
const SECONDS: [RegExp, number][] = [
  [/^(ms|msec|millis.*)$/i, 1e3],
  [/^([uµμ]s|micros)$/i, 1e6],
  [/^ns$/i, 1e9],
  [/^min$/i, 1 / 60],
  [/^s/i, 1],
];

/** Enough of the start of a table to tell its dialect, however wide its rows are. */
export function tableHead(bytes: ByteSource): string {
  const text = headText(bytes, 1 << 16);
  return text.split('\n', 50).length < 50 ? headText(bytes, 1 << 21) : text;
}

/** The stamps in seconds. A row without one is put between its neighbours. */
function secondsOf(parts: readonly Float64Array[], plan: TablePlan, clock: boolean, rate?: number): Float64Array {
  const times = new Float64Array(sum(parts.map((part) => part.length)));
  parts.reduce((at, part) => {
    times.set(part, at);
    return at + part.length;
  }, 0);
  const column = plan.time ?? 0;
  const [, stem = '', suffix = ''] = TIME.exec(plan.dialect.names[column]) ?? [];
  const unit = plan.dialect.units[column] || suffix || stem;
  const stated = clock ? 1 : SECONDS.find(([pattern]) => pattern.test(unit))?.[1];
  const perSecond = stated ?? ticksPerSecond(times, rate);
  let previous = (times.find(Number.isFinite) ?? 0) / perSecond;
  let turns = 0;
  for (let i = 0; i < times.length; i++) {
    const time = times[i] / perSecond;
    // A clock starts again at midnight, and minutes and seconds alone at the full hour.
    const fall = clock ? previous - time - turns : 0;
    turns += [86400, 3600].find((turn) => Math.abs(fall - turn) < 60) ?? 0;
    times[i] = time + turns;
    if (!Number.isNaN(time)) previous = times[i];
  }
  return fillStamps(times);
}

/** Sorts labels that are numbers by value, and makes one label of `1` and `1.0`. */
function nameLabels(texts: readonly string[], decimal: DecimalMark): { names: string[]; positions: number[] } {
  const values = texts.map((text) => parseNumber(text, decimal));
  if (values.includes(undefined) || !values.some(Number.isFinite)) {
    const names = texts.filter((text) => !/^(nan|#n\/a)$/i.test(text));
    const places = new Map(names.map((name, place) => [name, place]));
    return { names, positions: texts.map((text) => places.get(text) ?? -1) };
  }
  const spelling = new Map(texts.map((text, i): [number, string] => [values[i] as number, text]).reverse());
  const sorted = [...spelling.keys()].filter(Number.isFinite).sort((a, b) => a - b);
  const places = new Map(sorted.map((value, place) => [value, place]));
  return {
    names: sorted.map((value) => spelling.get(value) as string),
    positions: values.map((value) => places.get(value as number) ?? -1),
  };
}

function caseWarnings(source: string, labels: readonly string[]): string[] {
  const spellings = groupBy(labels, (label) => label.normalize('NFKC').toLowerCase());
  const alike = [...spellings.values()].filter((group) => group.length > 1).flat();
  return alike.length > 0 ? [`${source}: labels that differ only in letter case are kept apart: ${listed(alike)}`] : [];
}

export function readPlannedTable(bytes: ByteSource, plan: TablePlan, options: ReadOptions): Draft {
  const { dialect, time = -1, label = -1, repetition = -1 } = plan;
  const source = bytes.name;
  const roles = dialect.names.map((_, column): Role => {
    if (column === time || column === label) return column === time ? 'time' : 'text';
    return column === repetition || plan.channels.has(column) ? 'number' : 'skip';
  });
  const scanner = new TableScanner(bytes, dialect, roles);
  const stamps: Float64Array[] = [];
  let held: Float64Array[][] | undefined = [];
  let samples = 0;
  for (const batch of scanner.batches()) {
    const odd = batch[repetition]?.findIndex((value) => value < 0 || value >= 2 ** 31 || value % 1 > 0) ?? -1;
    if (odd >= 0)
      throw fault(
        source,
        `row ${samples + odd + 1}: the repetition ${batch[repetition][odd]} is not a whole number of 0 or more`,
      );
    samples += batch[0].length;
    if (time >= 0) stamps.push(batch[time].slice());
    if (samples * roles.length > HELD_VALUES) held = undefined;
    held?.push(batch);
  }
  const columns = [...plan.channels.keys()];
  const times =
    time >= 0
      ? secondsOf(stamps, plan, scanner.clock, plan.rate ?? options.rate ?? options.remembered?.rate)
      : undefined;
  const timing = times && analyseStamps(times, source);
  const warnings = timing?.warnings ?? [];
  const gappy = [time, ...columns].filter((column) => scanner.missing[column] > 0);
  if (gappy.length > 0) {
    const names = listed(
      gappy.map((column) => dialect.names[column]),
      6,
    );
    warnings.push(
      `${source}: ${sum(gappy.map((column) => scanner.missing[column]))} value(s) are empty or NaN, in ${names}`,
    );
  }
  if (scanner.shortRows > 0)
    warnings.push(`${source}: ${scanner.shortRows} row(s) have too few cells, first on line ${scanner.firstShortLine}`);
  if (scanner.cutOff) warnings.push(cutOffWarning(source, samples));
  const { names, positions } = nameLabels([...scanner.texts.keys()], dialect.decimal);
  warnings.push(...caseWarnings(source, names), ...scanner.warnings);
  return {
    source,
    format: plan.format,
    rate: plan.rate ?? timing?.rate,
    samples,
    start: times?.[0],
    jumps: timing?.jumps,
    channels: [...plan.channels.values()],
    labelNames: label >= 0 ? names : undefined,
    events: [],
    warnings,
    *blocks(last?: boolean): Iterable<Block> {
      let left = samples;
      for (const whole of held ?? new TableScanner(bytes, dialect, roles).batches()) {
        const batch = whole.map((column) => column.subarray(0, left));
        left -= batch[0].length;
        yield {
          data: columns.map((column) => (held && !last ? batch[column].slice() : batch[column])),
          labels: batch[label] && new Int32Array(batch[label]).map((text) => positions[text] ?? -1),
          repetitions: batch[repetition] && new Int32Array(batch[repetition]),
        };
      }
    },
  };
}

/** A rate in a title, such as `Sampling rate: 2048 Hz`. */
function titleRate({ preamble }: Dialect): number | undefined {
  const match =
    /\b(?:sampl\w*[ _]?(?:rate|freq\w*)|fs|(?<!(?:heart|pulse|baud|bit|frame|firing|flow)[ -])rate)\b(?: ?[([]Hz[)\]])?[\s:=,;"]{1,8}(\d+(?:\.\d+)?)(?![\d.]|,\d)\s?(kHz|kS|k\b)?/i.exec(
      preamble.join('\n'),
    );
  return match ? Number(match[1]) * (match[2] ? 1000 : 1) : undefined;
}

/** pandas heads unnamed columns with 0, 1, 2 and so on, and leaves the corner above its row numbers empty. */
function belowColumnNumbers(text: string, dialect: Dialect): Dialect | undefined {
  if (dialect.hasHeader) return undefined;
  const [line = ''] = text.split('\n', dialect.firstLine).slice(-1);
  const cells = splitRows(line, dialect.separator)[0]?.cells ?? [];
  const corner = cells[0] === '';
  const numbers = cells.slice(Number(corner));
  const counts = [0, 1].some((first) => numbers.every((cell, i) => cell === `${first + i}`));
  if (!counts || cells.length < 3) return undefined;
  // A header's column `column1` is that of the row numbers.
  return { ...dialect, hasHeader: corner, firstLine: dialect.firstLine + 1 };
}

export function readCsv(input: Input, options: ReadOptions): Promise<Draft> {
  const { bytes } = input;
  const head = tableHead(bytes);
  const detected = detectDialect(head, bytes.name);
  const numbered = belowColumnNumbers(head, detected);
  const dialect = numbered ?? detected;
  const find = (...patterns: RegExp[]): number =>
    patterns.map((pattern) => findColumn(dialect, pattern)).find((column) => column >= 0) ?? -1;
  const time = find(/^time$/i, TIME, /^(elapsed[ _]?time|time ?[([])/i);
  const label = options.labels
    ? findColumn(dialect, options.labels)
    : find(/^label$/i, /^(labels|gesture|class|restimulus)$/i, /^stimulus$/i);
  if (options.labels && label < 0)
    throw fault(bytes.name, `--labels "${options.labels}" is none of its columns: ${listed(dialect.names)}`);
  const repetition = find(/^rerepetition$/i, /^repetition$/i, /^(repetitions|rep)$/i);
  const channels = new Map<number, Channel>();
  const ignored: string[] = [];
  for (const [column, name] of dialect.names.entries()) {
    const suffix = /_([^_]+)$/.exec(name)?.[1] ?? '';
    const channel = namedChannel(name, dialect.units[column] || (suffix.length > 1 && voltsPer(suffix) ? suffix : ''));
    const rowNumbers = dialect.hasHeader && name === 'column1';
    if (rowNumbers || [time, label, repetition].includes(column)) continue;
    if (dialect.numeric[column] || channel.kind !== 'other') channels.set(column, channel);
    else ignored.push(name);
  }
  if (channels.size === 0 && label < 0)
    throw fault(bytes.name, `it has no columns of samples; its columns are ${listed(dialect.names)}`);
  const draft = readPlannedTable(bytes, { format: 'CSV', dialect, channels, time, label, repetition }, options);
  draft.rate ??= titleRate(dialect);
  if (numbered)
    draft.warnings.push(
      `${bytes.name}: line ${detected.firstLine} only numbers the columns, so it is taken as the header`,
    );
  if (!dialect.hasHeader && channels.size > Math.max(draft.samples, 64))
    draft.warnings.push(`${bytes.name} has more columns than rows; a table needs a row for each sample`);
  if (ignored.length > 0) draft.warnings.push(`${bytes.name}: columns of text are left out: ${listed(ignored)}`);
  if (time >= 0 && !dialect.units[time] && draft.rate !== undefined && draft.rate <= DOUBTFUL_RATE && !options.rate) {
    draft.warnings.push(
      `${bytes.name}: read as seconds, its times give only ${draft.rate} Hz; if they are in ms, name the column "time (ms)" or pass --rate`,
    );
  }
  return withSidecar(input, draft, (name) => [splitHeading(name).name]);
}
