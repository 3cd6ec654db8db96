import { type FilterKernels, filterKernels } from '../compute/generated/filter.ts';
import { Workspace } from '../compute/workspace.ts';
import { numberIn } from '../core/errors.ts';
import type { Samples } from '../core/recording.ts';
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
}

export function windowCount(samples: number, { window, hop }: Windowing): number {
  return samples < window ? 0 : Math.floor((samples - window) / hop) + 1;
}

const LANES = 8;
/** Samples in a tile, which stays in the first cache while every section passes over it. */
const TILE = 256;
/** Samples copied into the workspace at once. The odd stride keeps the lanes in different cache sets. */
const BATCH = 4096;
const STRIDE = BATCH + 16;

/** The state of eight channels. */
interface Group {
  sections: Float64Array;
  windows: Float64Array;
  offsets: Float64Array;
  held: Float64Array;
}

/**
 * Offset removal, a cascade of second-order sections and an RMS envelope in one pass, in float64.
 * A sample that is not finite is replaced by the one before it, and counted in `missing`.
 */
export class Filter implements Stage {
  readonly missing: number[];
  private readonly kernels: FilterKernels;
  private readonly coefficients: Float64Array;
  /** Every section's b0, applied once at the end. */
  private readonly gain: number;
  private readonly groups: Group[];
  private readonly wide: Float64Array;
  private readonly narrow: Float32Array;
  private readonly tile: Float64Array;
  private readonly frames: Float64Array;
  private readonly output: Float32Array;
  private seen = 0;

  constructor(
    channels: number,
    private readonly options: FilterOptions,
  ) {
    const { sections = [], rms } = options;
    for (const [name, size] of Object.entries(rms ?? {}))
      numberIn(`the RMS ${name}`, size, { min: 1, max: 1e6, whole: true });
    const workspace = new Workspace({ threads: 1 });
    this.kernels = workspace.kernels(filterKernels);
    this.missing = Array(channels).fill(0);
    this.coefficients = workspace.f64(4 * sections.length);
    this.coefficients.set(sections.flatMap(([b0, b1, b2, a1, a2]) => [b1 / b0, b2 / b0, a1, a2]));
    const gain = sections.reduce((product, [b0]) => product * b0, 1);
    this.gain = rms ? Math.abs(gain) : gain;
    this.groups = Array.from({ length: Math.ceil(channels / LANES) }, () => ({
      sections: workspace.f64(2 * LANES * sections.length),
      windows: workspace.f64(rms ? LANES * (1 + Math.ceil(rms.window / rms.hop)) : 0),
      offsets: workspace.f64(LANES),
      held: new Float64Array(LANES).fill(Number.NaN),
    }));
    this.wide = workspace.f64(LANES * STRIDE);
    this.narrow = workspace.f32(LANES * STRIDE);
    this.output = workspace.f32(LANES * STRIDE);
    this.tile = workspace.f64(LANES * TILE);
    this.frames = workspace.f64(LANES * TILE);
  }

  process(chunk: readonly Samples[]): Float32Array[] {
    if (chunk.length !== this.missing.length)
      throw new Error(`${chunk.length} channels for a filter of ${this.missing.length}`);
    const { rms } = this.options;
    const samples = chunk[0]?.length ?? 0;
    const length = rms ? windowCount(this.seen + samples, rms) - windowCount(this.seen, rms) : samples;
    const all = new Float32Array(chunk.length * length);
    const result = chunk.map((_, channel) => all.subarray(channel * length, (channel + 1) * length));
    for (let first = 0; first < chunk.length; first += LANES) {
      const lanes = chunk.slice(first, first + LANES);
      const input = lanes.every((lane) => lane instanceof Float32Array) ? this.narrow : this.wide;
      for (let from = 0, written = 0; from < samples; from += BATCH) {
        const count = Math.min(BATCH, samples - from);
        for (let lane = 0; lane < LANES; lane++) {
          // Spare lanes repeat a channel, so that they hold nothing stale.
          const channel = lanes[lane] ?? lanes[0];
          input.set(count === samples ? channel : channel.subarray(from, from + count), lane * STRIDE);
        }
        const made = this.runBatch(first, input, count, this.seen + from);
        for (let lane = 0; made > 0 && lane < lanes.length; lane++) {
          result[first + lane].set(this.output.subarray(lane * STRIDE, lane * STRIDE + made), written);
        }
        written += made;
      }
    }
    this.seen += samples;
    return result;
  }

  private runBatch(first: number, input: Samples, samples: number, seen: number): number {
    const { kernels, tile, frames, coefficients, output } = this;
    const { rms, fromFirstSample } = this.options;
    const group = this.groups[first / LANES];
    const size = input.BYTES_PER_ELEMENT;
    let made = 0;
    for (let from = 0; from < samples; from += TILE) {
      const count = Math.min(TILE, samples - from);
      const finite = kernels.gather(
        tile.byteOffset,
        input.byteOffset + from * size,
        STRIDE * size,
        +(size === 8),
        count,
      );
      if (!finite || group.held.includes(Number.NaN)) this.bridgeGaps(first, count);
      else for (let lane = 0; lane < LANES; lane++) group.held[lane] = tile[(count - 1) * LANES + lane];
      if (fromFirstSample) kernels.subtractRow(tile.byteOffset, count, group.offsets.byteOffset);
      for (let section = 0; section < coefficients.length / 4; section++) {
        const state = group.sections.byteOffset + section * 2 * LANES * 8;
        kernels.filterSection(tile.byteOffset, count, coefficients.byteOffset + section * 32, state);
      }
      const rows = rms
        ? kernels.windowRms(
            frames.byteOffset,
            tile.byteOffset,
            count,
            seen + from,
            rms.window,
            rms.hop,
            group.windows.byteOffset,
          )
        : count;
      kernels.scatter(output.byteOffset + made * 4, STRIDE * 4, (rms ? frames : tile).byteOffset, rows, this.gain);
      made += rows;
    }
    return made;
  }

  /** Also notes each channel's first finite sample as its offset; until there is one, the channel reads zero. */
  private bridgeGaps(first: number, count: number): void {
    const { tile, missing } = this;
    const { held, offsets } = this.groups[first / LANES];
    for (let lane = 0; lane < LANES; lane++) {
      for (let at = lane; at < count * LANES; at += LANES) {
        if (!Number.isFinite(tile[at])) {
          if (first + lane < missing.length) missing[first + lane]++;
          tile[at] = held[lane] || 0;
          continue;
        }
        if (Number.isNaN(held[lane]) && this.options.fromFirstSample) {
          offsets[lane] = tile[at];
          for (let earlier = lane; earlier < at; earlier += LANES) tile[earlier] = tile[at];
        }
        held[lane] = tile[at];
      }
    }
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
