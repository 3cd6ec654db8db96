// A potential starts at the end plates, runs both ways and dies at the tendons. What its start and its end leave on the
// skin does not travel, so on short fibres the delays between channels are too short. This model has both in it.
import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { range } from '../core/summary.ts';
import type { Column } from './potentials.ts';

/** Where action potentials have their power. */
const HZ = range(12).map((index) => 40 + 30 * index);
const STEP_MM = 2;
/** The scale of the logistic curve along which a unit's fibres end. */
const TAPER_MM = 2;
const LONGEST_MM = 100;
/** The search starts from the best of these lengths, with end plates every few mm, under the column or beyond it. */
const START = { lengthsMm: [25, 60], everyMm: 5, beyondMm: 20, velocity: 4, depthMm: 12 };
const ITERATIONS = 10;
/** The end plates' place is counted in this many mm, so that all parameters have about one scale. */
const PLACE_MM = 10;

/** The end plates' place, then the logarithms of the velocity, the depth, and the length towards each end. */
type Fibre = readonly number[];

/** For each frequency and channel, a real and an imaginary part. Their squares sum to one. */
function spectraOf(waveforms: readonly Float32Array[], rate: number): Float64Array {
  const spectra = new Float64Array(2 * HZ.length * waveforms.length);
  for (const [bin, hz] of HZ.entries()) {
    for (let t = 0; t < waveforms[0].length; t++) {
      const [cos, sin] = [Math.cos((2 * Math.PI * hz * t) / rate), Math.sin((2 * Math.PI * hz * t) / rate)];
      for (let k = 0, at = 2 * bin * waveforms.length; k < waveforms.length; k++) {
        spectra[at++] += cos * waveforms[k][t];
        spectra[at++] -= sin * waveforms[k][t];
      }
    }
  }
  const size = Math.sqrt(spectra.reduce((total, value) => total + value * value, 0));
  return spectra.map((value) => value / size);
}

/** What a dipole on each half of the fibre gives each channel, at each step from the end plates. */
function leadField([place, , depth, ...lengths]: Fibre, channels: readonly number[], pitchMm: number): Float64Array {
  const steps = lengths.map((length) => Math.ceil((Math.exp(length) + 6 * TAPER_MM) / STEP_MM));
  const field = new Float64Array(Math.max(...steps) * channels.length);
  const electrodes = new Float64Array(channels[channels.length - 1] + 3);
  const depthSquared = Math.exp(2 * depth);
  for (const [half, direction] of [1, -1].entries()) {
    const end = Math.exp(lengths[half]);
    for (let step = 0; step < steps[half]; step++) {
      const travelled = (step + 0.5) * STEP_MM;
      const strength = direction / (1 + Math.exp((travelled - end) / TAPER_MM));
      for (let electrode = 0; electrode < electrodes.length; electrode++) {
        const ahead = electrode * pitchMm - place * PLACE_MM - direction * travelled;
        const squared = ahead * ahead + depthSquared;
        electrodes[electrode] = (strength * ahead) / (squared * Math.sqrt(squared));
      }
      for (let k = 0; k < channels.length; k++) {
        const first = channels[k];
        field[step * channels.length + k] += electrodes[first] - 2 * electrodes[first + 1] + electrodes[first + 2];
      }
    }
  }
  return field;
}

/** What is left of the spectra. The source's own waveform is unknown, so each frequency takes the factor that fits best. */
function residualsOf(spectra: Float64Array, field: Float64Array, velocity: number): Float64Array {
  const count = spectra.length / HZ.length / 2;
  const residuals = spectra.slice();
  const model = new Float64Array(2 * count);
  for (let bin = 0; bin < HZ.length; bin++) {
    const angle = (-2 * Math.PI * HZ[bin] * STEP_MM) / 1000 / velocity;
    const [turnCos, turnSin] = [Math.cos(angle), Math.sin(angle)];
    model.fill(0);
    for (let at = 0, cos = 1, sin = 0; at < field.length; ) {
      for (let k = 0; k < model.length; k += 2, at++) {
        model[k] += cos * field[at];
        model[k + 1] += sin * field[at];
      }
      const next = cos * turnCos - sin * turnSin;
      sin = cos * turnSin + sin * turnCos;
      cos = next;
    }
    let [real, imaginary, energy] = [0, 0, Number.MIN_VALUE];
    for (let k = 0, at = bin * model.length; k < model.length; k += 2, at += 2) {
      real += model[k] * spectra[at] + model[k + 1] * spectra[at + 1];
      imaginary += model[k] * spectra[at + 1] - model[k + 1] * spectra[at];
      energy += model[k] * model[k] + model[k + 1] * model[k + 1];
    }
    for (let k = 0, at = bin * model.length; k < model.length; k += 2, at += 2) {
      residuals[at] -= (real * model[k] - imaginary * model[k + 1]) / energy;
      residuals[at + 1] -= (real * model[k + 1] + imaginary * model[k]) / energy;
    }
  }
  return residuals;
}

export interface FibreFit {
  /** m/s */
  velocity: number;
  /** The share of the column's power that the fibre does not explain. */
  misfit: number;
}

/** Fits a straight fibre of finite length to a column of three or more double-differential potentials. */
export function fitFibre(doubles: Column, pitchMm: number, rate: number): FibreFit {
  const channels = range(doubles.length).filter((channel) => doubles[channel]);
  const spectra = spectraOf(
    doubles.filter((waveform) => waveform !== undefined),
    rate,
  );
  const residuals = (fibre: Fibre): Float64Array =>
    residualsOf(spectra, leadField(fibre, channels, pitchMm), Math.exp(fibre[1]));
  const [first, last] = [-START.beyondMm, (doubles.length + 1) * pitchMm + START.beyondMm];
  const [start] = range(Math.floor((last - first) / START.everyMm) + 1)
    .flatMap((index) =>
      START.lengthsMm.map((length) => {
        const sizes = [START.velocity, START.depthMm, length, length].map(Math.log);
        const fibre = [(first + index * START.everyMm) / PLACE_MM, ...sizes];
        return { fibre, misfit: residuals(fibre).reduce((total, value) => total + value * value, 0) };
      }),
    )
    .sort((a, b) => a.misfit - b.misfit);
  const rows = range(spectra.length);
  const model = (fibre: Fibre): ((row: number) => number) => {
    const values = residuals(fibre);
    return (row) => values[row];
  };
  const { parameterValues, parameterError } = levenbergMarquardt({ x: rows, y: rows.map(() => 0) }, model, {
    initialValues: start.fibre,
    minValues: [(first - LONGEST_MM) / PLACE_MM, ...[1, 1, STEP_MM, STEP_MM].map(Math.log)],
    maxValues: [(last + LONGEST_MM) / PLACE_MM, ...[16, LONGEST_MM, LONGEST_MM, LONGEST_MM].map(Math.log)],
    damping: 1,
    gradientDifference: 1e-4,
    maxIterations: ITERATIONS,
  });
  return { velocity: Math.exp(parameterValues[1]), misfit: parameterError };
}
