// Channels that fail, as the windows' amplitudes show it, and what stands in for them.
import { withWorkspace } from '../compute/workspace.ts';
import type { Layout } from '../core/layout.ts';
import { mean, median, quantiles, range } from '../core/summary.ts';
import { Cholesky } from '../learn/classifiers/cholesky.ts';
import { classMeans, secondMoments, subtractMeans } from '../learn/classifiers/examples.ts';
import { type FrontEndSettings, partnersOfMap } from './front-end.ts';
import { neighbourFinder, turner } from './geometry.ts';
import type { GestureModel } from './model.ts';
import type { Labelled } from './windows.ts';

/** A channel is flat at a twentieth of the usual quiet amplitude. All of these are logarithms of ratios. */
const FLAT = Math.log(20);
const NOISY_AT_REST = Math.log(8);
const NOISY_IN_USE = Math.log(3);

/** The channels that are flat, or drowned in noise, through most of these windows. */
export function failedChannels(windows: readonly Labelled[], channels: number, envelope: boolean): number[] {
  const levels = range(channels).map((c) =>
    quantiles(
      windows.map(({ row }) => row[c]),
      [0.1, 0.5, 0.9, 1],
    ),
  );
  // An envelope may sit at its lowest value for long, and be sound.
  if (envelope) return range(channels).filter((c) => levels[c][3] === levels[c][0]);
  const [quiet, usual] = [0, 1].map((k) => median(levels.map((each) => each[k])));
  return range(channels).filter((c) => {
    const [low, middle, high] = levels[c];
    const drowned = low > quiet + NOISY_AT_REST && middle > usual + NOISY_IN_USE && high - low < NOISY_IN_USE;
    return high < quiet - FLAT || drowned;
  });
}

/** The channels of a map that a bad channel spoils: its own, and in a map of pairs those that it partners. */
function spoilt(settings: FrontEndSettings, map: number, bad: readonly number[]): number[] {
  const pairs = partnersOfMap(settings, map)?.flatMap((partner, c) => (bad.includes(partner) ? [c] : [])) ?? [];
  return [...new Set([...bad, ...pairs])];
}

/** Returns a function that replaces, in a row, each bad channel's values by the mean of its neighbours'. */
export function neighbourFiller(
  settings: FrontEndSettings,
  layout: Layout,
  bad: readonly number[],
): (row: Float32Array) => void {
  const channels = layout.electrodes.length;
  const neighbours = neighbourFinder(layout);
  const planFor = (map: number): [number, number[]][] => {
    const lost = spoilt(settings, map, bad);
    return lost.map((channel) => [channel, neighbours(channel, (other) => !lost.includes(other))]);
  };
  const plans = range(2 + settings.partners.length).map(planFor);
  return (row) => {
    for (let map = 0, first = 0; bad.length > 0 && first < row.length; map++, first += channels) {
      for (const [channel, from] of plans[map] ?? plans[0]) {
        row[first + channel] = from.length > 0 ? mean(from.map((other) => row[first + other])) : 0;
      }
    }
  };
}

/** A Gaussian over one map, which tells what some channels should read from what the others do. */
interface MapModel {
  centre: Float32Array;
  precision: Float64Array[];
}

/** Of the mean variance of a channel. */
const MAP_RIDGE = 0.02;

function fitMap(rows: Float32Array, width: number, first: number, channels: number): MapModel {
  return withWorkspace({ threads: 1, blas: false }, (workspace) => {
    const count = rows.length / width;
    const map = { rows: workspace.f32(count * channels), width: channels, labels: new Int32Array(count), classes: 1 };
    for (let i = 0; i < count; i++)
      map.rows.set(rows.subarray(i * width + first, i * width + first + channels), i * channels);
    const centre = classMeans(map);
    subtractMeans(map, centre);
    const covariance = secondMoments(workspace, map.rows, channels).data;
    const ridge = MAP_RIDGE * mean(range(channels).map((c) => covariance[c * channels + c])) + 1e-9;
    const factor = new Cholesky(workspace, covariance, channels, ridge);
    return { centre, precision: range(channels).map((c) => factor.solve(range(channels).map((k) => Number(k === c)))) };
  });
}

/** How far a channel lies above what the others lead one to expect. */
function surprise({ centre, precision }: MapModel, map: Float32Array, channel: number): number {
  const weights = precision[channel];
  let total = 0;
  for (let c = 0; c < centre.length; c++) total += weights[c] * (map[c] - centre[c]);
  return total / weights[channel];
}

/** Sets the lost channels to their expected values, by Gauss-Seidel sweeps. */
function impute(model: MapModel, map: Float32Array, lost: readonly number[]): void {
  for (const channel of lost) map[channel] = model.centre[channel];
  for (let sweep = lost.length > 1 ? 12 : 1; sweep > 0; sweep--) {
    for (const channel of lost) map[channel] -= surprise(model, map, channel);
  }
}

/** A channel is out of line at this many standard deviations, if that is also a factor of 4 in amplitude. */
const OUT_OF_LINE = 6;
const LEAST_SURPRISE = Math.log(4);
/** Noise hides under a strong gesture, so a channel that was out of line for a while is distrusted for longer. */
const SECONDS_TO_DISTRUST = 1;
const SECONDS_OF_DISTRUST = 10;

/** Watches a stream of rows for channels that go bad, and stands in for them. It is causal. */
export class ChannelMonitor {
  private readonly channels: number;
  private readonly maps: MapModel[] = [];
  private readonly examples: Float32Array;
  private readonly flat: number;
  private readonly hopSeconds: number;
  /** Seconds for which each channel has been out of line, and for which it stays distrusted. */
  private readonly suspect: number[];
  private readonly distrust: number[];

  constructor(private readonly model: GestureModel) {
    const { input, layout, shift, examples, frontEnd } = model;
    this.channels = input.channels.length;
    this.examples = turner(layout)(shift)(examples.rows);
    const amplitudes = this.examples.filter((_, at) => at % examples.width < this.channels);
    this.flat = input.envelope ? -Infinity : quantiles(amplitudes, [0.02])[0] - FLAT;
    this.hopSeconds = frontEnd.hop / input.rate;
    this.suspect = Array(this.channels).fill(0);
    this.distrust = Array(this.channels).fill(0);
  }

  /** Mends the row in place, and returns the channels that it did without. Where most are lost, it mends nothing. */
  mend(row: Float32Array): number[] {
    const { channels, model } = this;
    const faulty = this.faultsOf(row.slice(0, channels));
    for (let c = 0; c < channels; c++) {
      this.suspect[c] = faulty.includes(c) ? this.suspect[c] + this.hopSeconds : 0;
      this.distrust[c] =
        this.suspect[c] >= SECONDS_TO_DISTRUST ? SECONDS_OF_DISTRUST : this.distrust[c] - this.hopSeconds;
    }
    const lost = (c: number): boolean => faulty.includes(c) || model.badChannels.includes(c);
    const wary = range(channels).filter((c) => lost(c) || this.distrust[c] > 0);
    const bad = this.tooMany(wary) ? wary.filter(lost) : wary;
    if (bad.length === 0 || this.tooMany(bad)) return bad;
    if (model.frontEnd.features === 'raw') neighbourFiller(model.frontEnd, model.layout, bad)(row);
    else {
      for (let map = 0; map < row.length / channels; map++) {
        impute(
          this.mapModel(map),
          row.subarray(map * channels, (map + 1) * channels),
          spoilt(model.frontEnd, map, bad),
        );
      }
    }
    return bad;
  }

  tooMany(bad: readonly number[]): boolean {
    return bad.length > this.channels / 2;
  }

  private mapModel(map: number): MapModel {
    this.maps[map] ??= fitMap(this.examples, this.model.examples.width, map * this.channels, this.channels);
    return this.maps[map];
  }

  /** Flat channels, and then the most surprising ones in turn, each judged without those before it. */
  private faultsOf(amplitudes: Float32Array): number[] {
    const { channels } = this;
    const model = this.mapModel(0);
    const faulty = range(channels).filter((c) => amplitudes[c] < this.flat);
    if (this.tooMany(faulty) || channels < 4) return faulty;
    for (let round = 0; round < Math.ceil(channels / 8); round++) {
      const lost = [...new Set([...faulty, ...this.model.badChannels])];
      impute(model, amplitudes, lost);
      let worst = { channel: -1, score: OUT_OF_LINE };
      for (let channel = 0; channel < channels; channel++) {
        const size = Math.abs(surprise(model, amplitudes, channel));
        const score = size * Math.sqrt(model.precision[channel][channel]);
        if (size > LEAST_SURPRISE && score > worst.score && !lost.includes(channel)) worst = { channel, score };
      }
      if (worst.channel < 0) break;
      faulty.push(worst.channel);
    }
    return faulty;
  }
}
