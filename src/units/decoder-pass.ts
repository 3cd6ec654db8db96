import { type MatrixKernels, matrixKernels } from '../compute/generated/matrix.ts';
import { type UnitsKernels, unitsKernels } from '../compute/generated/units.ts';
import type { Workspace } from '../compute/workspace.ts';
import type { Decomposition, SeparationFilter } from './decomposition.ts';
import { peakTime } from './detection.ts';
import { delayWeights } from './separator.ts';

/** The most rows taken at once. */
export const PIECE = 256;

export interface PassUnit {
  /** Its place in the decomposition's units; none for one of the background. */
  unit?: number;
  filter: SeparationFilter;
}

/** A grid's filters, pass by pass. */
export function passesOf({ units, background }: Decomposition, grid: number): PassUnit[][] {
  const passes: PassUnit[][] = [];
  for (const [index, { grid: own, filter }] of [...units, ...background].entries()) {
    if (own !== grid) continue;
    passes[filter.pass] ??= [];
    passes[filter.pass].push({ unit: index < units.length ? index : undefined, filter });
  }
  return passes.filter(Boolean);
}

/** `source` holds the filter's last `2 * spacing` values, then the new ones. */
type RunningUnit = PassUnit & { source: Float32Array };

/** A discharge. `row` is that of the filter's oldest tap, and the peak lies `fraction` of a row later. */
interface Hit {
  of: PassUnit;
  row: number;
  fraction: number;
}

/** Finds some of a grid's units in a stream of time-major rows, and hands the stream on with them peeled off. */
export class DecoderPass {
  /** Rows by which the stream that it hands on is late: a row is final once no later discharge can reach it. */
  readonly hold: number;
  private readonly kernels: UnitsKernels & MatrixKernels;
  private readonly units: RunningUnit[];
  private readonly history: number;
  /** The last `history` rows, then the new ones. */
  private readonly frames: Float32Array;
  /** What is to be added to the rows from `hold` before the new ones on. */
  private readonly changes: Float32Array;
  /** The number of the next row. */
  private rows: number;

  /** The stream that it is given is `late` rows late. */
  constructor(
    workspace: Workspace,
    private readonly channels: number,
    private readonly spacing: number,
    units: readonly PassUnit[],
    late: number,
  ) {
    this.kernels = { ...workspace.kernels(unitsKernels), ...workspace.kernels(matrixKernels) };
    this.units = units.map(({ unit, filter }) => ({
      unit,
      filter: {
        ...filter,
        taps: workspace.f32From(filter.taps),
        peeled: filter.peeled && { ...filter.peeled, waveform: workspace.f32From(filter.peeled.waveform) },
      },
      source: workspace.f32(2 * spacing + PIECE),
    }));
    const most = (of: (filter: SeparationFilter) => number): number =>
      units.reduce((top, { filter }) => Math.max(top, of(filter)), 0);
    this.hold = most(({ taps, peeled }) => (peeled ? taps.length / channels + spacing - peeled.start : 0));
    this.history = Math.max(
      this.hold,
      most(({ taps }) => taps.length / channels),
    );
    this.frames = workspace.f32((this.history + PIECE) * channels);
    this.changes = workspace.f32(
      (this.hold + PIECE + 2) * channels + most(({ peeled }) => peeled?.waveform.length ?? 0),
    );
    this.rows = -late;
  }

  /** Replaces `signal` by as many rows of the stream that is handed on. */
  process(signal: Float32Array): Hit[] {
    const { frames, changes, channels, history, hold } = this;
    const count = signal.length / channels;
    frames.set(signal, history * channels);
    // One order of subtraction, however the stream is cut, gives the same bits.
    const hits = this.units.flatMap((unit) => this.detect(unit, count)).sort((a, b) => a.row - b.row);
    if (hold > 0) {
      for (const hit of hits) this.peel(hit);
      for (let i = 0, at = (history - hold) * channels; i < signal.length; i++) signal[i] = frames[at + i] + changes[i];
      changes.copyWithin(0, signal.length).fill(0, changes.length - signal.length);
    }
    frames.copyWithin(0, signal.length, signal.length + history * channels);
    this.rows += count;
    return hits;
  }

  private detect(unit: RunningUnit, count: number): Hit[] {
    const { frames, channels, history, spacing } = this;
    const { source, filter } = unit;
    const { taps, threshold } = filter;
    const length = taps.length / channels;
    const oldest = frames.byteOffset + 4 * (history + 1 - length) * channels;
    this.kernels.slidingDots(source.byteOffset + 8 * spacing, oldest, channels, taps.byteOffset, 0, taps.length, count);
    const hits: Hit[] = [];
    for (let at = spacing; at < spacing + count; at++) {
      const row = this.rows + at - 2 * spacing + 1 - length;
      if (row <= 0 || !(source[at] > threshold) || !isTallest(source, at, spacing)) continue;
      hits.push({ of: unit, row, fraction: peakTime(source.subarray(at - 1, at + 2), 1) - 1 });
    }
    source.copyWithin(0, count, count + 2 * spacing);
    return hits;
  }

  private peel({ of: { filter }, row, fraction }: Hit): void {
    if (!filter.peeled) return;
    const { waveform, start } = filter.peeled;
    for (const [step, weight] of delayWeights(fraction).entries()) {
      const at = (row + start + step - 1 - (this.rows - this.hold)) * this.channels;
      this.kernels.axpy(this.changes.byteOffset + 4 * at, waveform.byteOffset, -weight, waveform.length);
    }
  }
}

function isTallest(source: Float32Array, at: number, spacing: number): boolean {
  for (let step = 1; step <= spacing; step++) {
    if (source[at - step] >= source[at] || source[at + step] > source[at]) return false;
  }
  return true;
}
