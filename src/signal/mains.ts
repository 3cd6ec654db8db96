import { median, range, sum } from '../core/summary.ts';
import { type Band, binsOf, type Spectrum } from './spectrum.ts';

/** Bins either side of a line that a Hann taper spreads it over. */
const LINE_BINS = 2.5;
/** With coarser bins the lines and the gaps between them run together. */
const COARSEST_HZ = 5;
const HARMONICS = 12;

/** The bins of each harmonic that the spectrum holds, the fundamental first. */
function lines({ step, power }: Spectrum, mains: number | undefined): [from: number, to: number][] {
  if (!mains || step > COARSEST_HZ) return [];
  return range(HARMONICS)
    .map((index) => ((index + 1) * mains) / step)
    .filter((centre) => centre + 2 * LINE_BINS < power.length - 1)
    .map((centre) => [Math.ceil(centre - LINE_BINS), Math.floor(centre + LINE_BINS) + 1]);
}

/** The density under a line, from the bins on both sides of it. */
function background({ power }: Spectrum, [from, to]: [number, number]): number {
  return median([...power.subarray(Math.max(0, from - 3), from), ...power.subarray(to, to + 3)]);
}

/** The spectrum with each mains harmonic cut down to the level around it. */
export function withoutMains(spectrum: Spectrum, mains: number | undefined): Spectrum {
  const power = spectrum.power.slice();
  for (const [from, to] of lines(spectrum, mains)) {
    const level = background(spectrum, [from, to]);
    // A line must stand clear of the scatter of the estimate, or every spectrum would seem to hold some.
    if (sum(power.subarray(from, to)) > 1.5 * level * (to - from)) power.fill(level, from, to);
  }
  return { step: spectrum.step, power };
}

/** The bins of a band that no harmonic touches. */
export function binsClearOfMains(spectrum: Spectrum, band: Band, mains: number | undefined): number[] {
  const [from, to] = binsOf(spectrum, band);
  const taken = lines(spectrum, mains);
  return range(to).filter((bin) => bin >= from && !taken.some(([first, end]) => bin >= first && bin < end));
}

/** 50 or 60 Hz, whichever stands out more over all channels; undefined where neither does. */
export function detectMains(spectra: readonly Spectrum[]): number | undefined {
  const [fifty, sixty] = [50, 60].map((mains) =>
    sum(
      spectra.map((spectrum) => {
        const heights = lines(spectrum, mains)
          .slice(0, 3)
          .map((line) => sum(spectrum.power.subarray(...line)) / (line[1] - line[0]) / background(spectrum, line));
        return sum(heights.map((height) => (height > 2 && height < Infinity ? Math.log(height / 2) : 0)));
      }),
    ),
  );
  if (Math.max(fifty, sixty) < 0.5) return undefined;
  return fifty >= sixty ? 50 : 60;
}

/**
 * Each channel's mean density over the quietest third of some segments, or nothing where they are too few. A faint hum
 * shows there, while in a contraction a muscle's own peak near 50 Hz can pass for one.
 */
export function quietSpectra(segments: readonly (readonly Float32Array[])[], step: number): Spectrum[] {
  const count = Math.floor(segments.length / 3);
  if (count < 8) return [];
  const levels = segments.map((channels) => median(channels.map((power) => sum(power.subarray(Math.ceil(20 / step))))));
  const quiet = range(segments.length)
    .sort((a, b) => levels[a] - levels[b])
    .slice(0, count);
  return segments[0].map(({ length }, channel) => {
    const power = new Float64Array(length);
    for (const segment of quiet) for (let k = 0; k < length; k++) power[k] += segments[segment][channel][k] / count;
    return { step, power };
  });
}
