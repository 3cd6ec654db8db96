import { type UnitsKernels, unitsKernels } from '../compute/generated/units.ts';
import { Workspace } from '../compute/workspace.ts';
import { type InputInfo, matchInput } from '../core/model-input.ts';
import { type Block, blockLength, type Clock, sampleTime, sliceBlock } from '../core/recording.ts';
import type { Stage } from '../signal/stage.ts';
import type { Decomposition } from './decomposition.ts';
import { peakTime } from './detection.ts';
import { SPACING_SECONDS } from './frames.ts';
import { frontEnd } from './front-end.ts';

export interface Discharge {
  /** Its place in the decomposition's units, from 0. */
  unit: number;
  /** From 0 at the first sample that the decoder was given. */
  sample: number;
}

/** The table of discharges that every command writes. Its units count from 1. */
export const DISCHARGE_HEADER = ['time', 'unit', 'sample'];

export function dischargeRow({ unit, sample }: Discharge, clock: Clock): number[] {
  return [Number(sampleTime(clock, sample).toFixed(6)), unit + 1, sample];
}

export const byTime = (a: Discharge, b: Discharge): number => a.sample - b.sample || a.unit - b.unit;

/** Rows filtered at once. */
const PIECE = 256;

interface GridState {
  front: Stage;
  channels: number;
  /** The last `history` rows, then the new ones. */
  frames: Float32Array;
  history: number;
  rows: number;
  /** Each `source` holds the last `2 * spacing` values, then the new ones. */
  units: { unit: number; taps: Float32Array; source: Float32Array }[];
}

/** Runs saved separation filters on a stream. It gives the same discharges however the samples are cut into blocks. */
export class UnitDecoder {
  /** Seconds from a discharge to the sample that brings it out. */
  readonly latency: number;
  private readonly delay: number;
  private readonly spacing: number;
  private readonly kernels: UnitsKernels;
  private readonly grids: GridState[];
  private pending: Discharge[] = [];
  private seen = 0;

  constructor(
    private readonly decomposition: Decomposition,
    info: InputInfo,
  ) {
    const { input, step, units, grids } = decomposition;
    matchInput(input, info, 'the decomposition');
    const workspace = new Workspace({ threads: 1, blas: false });
    this.kernels = workspace.kernels(unitsKernels);
    this.spacing = Math.round((SPACING_SECONDS * input.rate) / step);
    const lengths = units.map(({ grid, filter }) => filter.taps.length / grids[grid].used.length);
    const history = lengths.reduce((most, length) => Math.max(most, length), 0);
    const ahead = units.reduce((most, { filter }, unit) => Math.max(most, lengths[unit] - filter.offset), 0);
    this.delay = step * (ahead + this.spacing + 1);
    this.latency = this.delay / input.rate;
    this.grids = [...new Set(units.map(({ grid }) => grid))].map((grid) => ({
      front: frontEnd(decomposition, grid, info),
      channels: grids[grid].used.length,
      frames: workspace.f32((history + PIECE) * grids[grid].used.length),
      history,
      rows: 0,
      units: units.flatMap(({ grid: own, filter }, unit) =>
        own === grid
          ? [{ unit, taps: workspace.f32From(filter.taps), source: workspace.f32(2 * this.spacing + PIECE) }]
          : [],
      ),
    }));
  }

  /** Takes the next samples of all of the recording's channels. Returns discharges in the order of time. */
  process(block: Block): Discharge[] {
    const [length, piece] = [blockLength(block), PIECE * this.decomposition.step];
    for (let from = 0; from < length; from += piece) {
      const { data } = sliceBlock(block, from, from + piece);
      for (const grid of this.grids) this.advance(grid, grid.front.process(data));
    }
    this.seen += length;
    return this.release(this.seen - this.delay);
  }

  /** At the end of the stream: the discharges that were held back to keep the order. */
  flush(): Discharge[] {
    return this.release(this.seen);
  }

  private release(before: number): Discharge[] {
    const ready = this.pending.filter(({ sample }) => sample < before).sort(byTime);
    this.pending = this.pending.filter(({ sample }) => sample >= before);
    return ready;
  }

  private advance(grid: GridState, signal: Float32Array[]): void {
    const { frames, channels, history } = grid;
    const { spacing } = this;
    const count = signal[0].length;
    for (const [channel, values] of signal.entries()) {
      for (let t = 0; t < count; t++) frames[(history + t) * channels + channel] = values[t];
    }
    for (const { unit, taps, source } of grid.units) {
      const { threshold, offset } = this.decomposition.units[unit].filter;
      const length = taps.length / channels;
      const oldest = frames.byteOffset + 4 * (history + 1 - length) * channels;
      this.kernels.slidingDots(
        source.byteOffset + 8 * spacing,
        oldest,
        channels,
        taps.byteOffset,
        0,
        taps.length,
        count,
      );
      for (let at = spacing; at < spacing + count; at++) {
        const row = grid.rows + at - 2 * spacing + 1 - length;
        if (row <= 0 || !(source[at] > threshold) || !isTallest(source, at, spacing)) continue;
        const fraction = peakTime(source.subarray(at - 1, at + 2), 1) - 1;
        const sample = Math.round(this.decomposition.step * (row + fraction + offset));
        if (sample >= 0) this.pending.push({ unit, sample });
      }
      source.copyWithin(0, count, count + 2 * spacing);
    }
    frames.copyWithin(0, count * channels, (count + history) * channels);
    grid.rows += count;
  }
}

function isTallest(source: Float32Array, at: number, spacing: number): boolean {
  for (let step = 1; step <= spacing; step++) {
    if (source[at - step] >= source[at] || source[at + step] > source[at]) return false;
  }
  return true;
}
