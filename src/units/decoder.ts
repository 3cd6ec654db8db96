import { Workspace } from '../compute/workspace.ts';
import { type InputInfo, matchInput } from '../core/model-input.ts';
import { type Block, blockLength, type Clock, sampleTime, sliceBlock } from '../core/recording.ts';
import type { Stage } from '../signal/stage.ts';
import { DecoderPass, PIECE, passesOf } from './decoder-pass.ts';
import type { Decomposition } from './decomposition.ts';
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

/** Runs saved separation filters on a stream. It gives the same discharges however the samples are cut into blocks. */
export class UnitDecoder {
  /** Seconds from a discharge to the sample that brings it out. */
  readonly latency: number;
  private readonly delay: number;
  private readonly grids: { front: Stage; passes: DecoderPass[] }[] = [];
  private pending: Discharge[] = [];
  private seen = 0;

  constructor(
    private readonly decomposition: Decomposition,
    info: InputInfo,
  ) {
    const { input, step, units, grids } = decomposition;
    matchInput(input, info, 'the decomposition');
    const workspace = new Workspace({ threads: 1, blas: false });
    const spacing = Math.round((SPACING_SECONDS * input.rate) / step);
    let ahead = 0;
    for (const grid of new Set(units.map((unit) => unit.grid))) {
      const channels = grids[grid].used.length;
      let late = 0;
      const passes = passesOf(decomposition, grid).map((members) => {
        const pass = new DecoderPass(workspace, channels, spacing, members, late);
        for (const { filter } of members) ahead = Math.max(ahead, late + filter.taps.length / channels - filter.offset);
        late += pass.hold;
        return pass;
      });
      this.grids.push({ front: frontEnd(decomposition, grid, info), passes });
    }
    this.delay = step * (ahead + spacing + 1);
    this.latency = this.delay / input.rate;
  }

  /** Takes the next samples of all of the recording's channels. Returns discharges in the order of time. */
  process(block: Block): Discharge[] {
    const [length, piece] = [blockLength(block), PIECE * this.decomposition.step];
    for (let from = 0; from < length; from += piece) {
      const { data } = sliceBlock(block, from, from + piece);
      for (const { front, passes } of this.grids) this.advance(passes, front.process(data));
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

  private advance(passes: readonly DecoderPass[], signal: Float32Array[]): void {
    const { step } = this.decomposition;
    const rows = new Float32Array(signal.length * signal[0].length);
    for (const [channel, values] of signal.entries()) {
      for (let t = 0; t < values.length; t++) rows[t * signal.length + channel] = values[t];
    }
    for (const { of, row, fraction } of passes.flatMap((pass) => pass.process(rows))) {
      const sample = Math.round(step * (row + fraction + of.filter.offset));
      if (of.unit !== undefined && sample >= 0) this.pending.push({ unit: of.unit, sample });
    }
  }
}
