import { filterKernels } from '../compute/generated/filter.ts';
import { type Task, Workspace } from '../compute/workspace.ts';
import { numberIn } from '../core/errors.ts';
import type { Samples } from '../core/recording.ts';
import { range } from '../core/summary.ts';
import type { Section } from './filter-design.ts';
import type { Stage } from './stage.ts';

/** Windows of `window` samples, one every `hop`. The first ends at sample `window - 1`. */
export interface Windowing {
  window: number;
  hop: number;
}

export interface FilterOptions {
  sections?: readonly Section[];
  /** Subtracts each channel's first sample, so that a large offset sets off no transient. */
  fromFirstSample?: boolean;
  /** Gives the RMS of each window of the filtered signal, in place of the signal. */
  rms?: Windowing;
  /** Default 1. With more, `close` the filter after use. */
  threads?: number;
}

export function windowCount(samples: number, { window, hop }: Windowing): number {
  return samples < window ? 0 : Math.floor((samples - window) / hop) + 1;
}

const LANES = 8;
/** Samples copied into the workspace at once. The odd stride keeps the lanes in different cache sets. */
const BATCH = 8192;
const STRIDE = BATCH + 8;
/** Below this many samples, waking a thread costs more than it saves. */
const THREADS_FROM = 1024;

/**
 * Offset removal, a cascade of second-order sections and an RMS envelope in one pass, in float64.
 * A sample that is not finite is replaced by the one before it, and counted in `missing`.
 */
export class Filter implements Stage {
  private readonly workspace: Workspace;
  /** Filters a group of eight channels that has been copied to a slot. */
  private readonly plan: (slot: Samples, samples: number, seen: number, group: number) => Task;
  private readonly states: Float64Array[];
  private readonly slots: { wide: Float64Array; narrow: Float32Array }[];
  private readonly rms?: Windowing;
  private seen = 0;

  constructor(
    private readonly channels: number,
    { sections = [], rms, fromFirstSample = false, threads = 1 }: FilterOptions,
  ) {
    for (const [name, size] of Object.entries(rms ?? {}))
      numberIn(`the RMS ${name}`, size, { min: 1, max: 1e6, whole: true });
    const workspace = new Workspace({ threads, blas: false });
    const coefficients = workspace.f64(4 * sections.length);
    coefficients.set(sections.flatMap(([b0, b1, b2, a1, a2]) => [b1 / b0, b2 / b0, a1, a2]));
    // Every section's b0 is applied once, at the end.
    const gain = sections.reduce((product, [b0]) => product * b0, 1);
    const cascade = [coefficients.byteOffset, sections.length, rms ? Math.abs(gain) : gain, +fromFirstSample] as const;
    const stateRows = 3 + 2 * sections.length + (rms ? 1 + Math.ceil(rms.window / rms.hop) : 0);
    const { filterLanes } = workspace.planner(filterKernels);

    this.workspace = workspace;
    this.rms = rms;
    this.states = range(Math.ceil(channels / LANES)).map(() =>
      workspace.f64(LANES * stateRows).fill(Number.NaN, 0, LANES),
    );
    this.slots = range(Math.min(workspace.threads, this.states.length)).map(() => {
      const wide = workspace.f64(LANES * STRIDE);
      return { wide, narrow: new Float32Array(wide.buffer, wide.byteOffset, 2 * wide.length) };
    });
    this.plan = (slot, samples, seen, group) => {
      const input = [slot.byteOffset, 8 * STRIDE, +(slot instanceof Float64Array), samples, seen] as const;
      return [filterLanes(...input, this.states[group].byteOffset, ...cascade, rms?.window ?? 0, rms?.hop ?? 0)];
    };
  }

  get missing(): number[] {
    return range(this.channels).map(
      (channel) => this.states[Math.floor(channel / LANES)][2 * LANES + (channel % LANES)],
    );
  }

  process(chunk: readonly Samples[]): Float32Array[] {
    if (chunk.length !== this.channels) throw new Error(`${chunk.length} channels for a filter of ${this.channels}`);
    const samples = chunk[0]?.length ?? 0;
    const length = this.madeBy(samples);
    const all = new Float32Array(chunk.length * length);
    const result = chunk.map((_, channel) => all.subarray(channel * length, (channel + 1) * length));
    const slots = samples < THREADS_FROM ? this.slots.slice(0, 1) : this.slots;
    for (let first = 0; first < this.states.length; first += slots.length) {
      const used = slots.slice(0, this.states.length - first);
      for (let from = 0; from < samples; from += BATCH) {
        const to = Math.min(samples, from + BATCH);
        const tasks = used.map(({ wide, narrow }, slot) => {
          const lanes = chunk.slice((first + slot) * LANES, (first + slot + 1) * LANES);
          const input = lanes.every((lane) => lane instanceof Float32Array) ? narrow : wide;
          for (let lane = 0; lane < LANES; lane++) {
            // Spare lanes repeat a channel, so that they hold nothing stale.
            const channel = lanes[lane] ?? lanes[0];
            input.set(to - from === samples ? channel : channel.subarray(from, to), (lane * input.length) / LANES);
          }
          return this.plan(input, to - from, this.seen + from, first + slot);
        });
        this.workspace.parallel(tasks);
        const [written, count] = [this.madeBy(from), this.madeBy(to) - this.madeBy(from)];
        for (let lane = 0; count > 0 && lane < used.length * LANES; lane++) {
          const start = 2 * STRIDE * (lane % LANES);
          result[first * LANES + lane]?.set(
            used[Math.floor(lane / LANES)].narrow.subarray(start, start + count),
            written,
          );
        }
      }
    }
    this.seen += samples;
    return result;
  }

  /** Ends the threads, if there are any. */
  close(): void {
    this.workspace.close();
  }

  /** The length of the output for this many more samples. */
  private madeBy(samples: number): number {
    const { rms, seen } = this;
    return rms ? windowCount(seen + samples, rms) - windowCount(seen, rms) : samples;
  }
}

/** Filters forwards, then backwards. It has no lag, but needs the future: say so wherever its output is shown. */
export function zeroPhase(data: readonly Samples[], sections: readonly Section[]): Float32Array[] {
  const steadyGain = sections.reduce((gain, [b0, b1, b2, a1, a2]) => (gain * (b0 + b1 + b2)) / (1 + a1 + a2), 1);
  const passAndReverse = (input: readonly Samples[]): Float32Array[] =>
    new Filter(input.length, { sections, fromFirstSample: true }).process(input).map((channel, index) => {
      const level = steadyGain * (input[index].find(Number.isFinite) ?? 0);
      if (level !== 0) for (let i = 0; i < channel.length; i++) channel[i] += level;
      return channel.reverse();
    });
  return passAndReverse(passAndReverse(data));
}
