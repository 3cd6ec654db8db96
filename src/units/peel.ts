import { matrixKernels } from '../compute/generated/matrix.ts';
import { range } from '../core/summary.ts';
import { newPicks, sumWindows } from './frames.ts';
import { delayWeights, type Separator, WAVEFORM } from './separator.ts';

/** Discharges fall between samples. Each is rounded to one of this many places in a row. */
const PHASES = 5;

function byPhase(times: Float64Array): { fraction: number; rows: number[] }[] {
  const groups = range(PHASES).map((phase) => ({ fraction: (phase + 0.5) / PHASES - 0.5, rows: [] as number[] }));
  for (const time of times) {
    const row = Math.round(time);
    groups[Math.min(PHASES - 1, Math.floor((time - row + 0.5) * PHASES))].rows.push(row);
  }
  return groups.filter(({ rows }) => rows.length > 0);
}

/** The rows from a discharge's row to the start of its waveform; never more than 0. */
export function waveformStart({ geometry }: Separator): number {
  return geometry.order - WAVEFORM.before * geometry.window;
}

/** The residual's mean waveform at these times. It fades at both ends, so that peeling it off leaves no steps. */
export function meanWaveform(separator: Separator, times: Float64Array): Float32Array {
  const { workspace, residual } = separator;
  const { channels, window } = separator.geometry;
  const length = WAVEFORM.length * window;
  const { axpy } = workspace.kernels(matrixKernels);
  return workspace.scope(() => {
    const waveform = workspace.f32(length * channels);
    for (const { fraction, rows } of byPhase(times)) {
      const wider = workspace.f32((length + 2) * channels);
      workspace.run([
        sumWindows(workspace, wider, residual, channels, newPicks(workspace, rows), waveformStart(separator) - 1),
      ]);
      for (const [step, weight] of delayWeights(fraction).entries()) {
        const share = (weight * rows.length) / times.length;
        axpy(waveform.byteOffset, wider.byteOffset + 4 * step * channels, share, waveform.length);
      }
    }
    for (let l = 0; l < length; l++) {
      const edge = Math.min(1, (l + 0.5) / (window / 4), (length - l - 0.5) / window);
      const fade = Math.sin((Math.PI / 2) * edge) ** 2;
      for (let at = l * channels; edge < 1 && at < (l + 1) * channels; at++) waveform[at] *= fade;
    }
    return waveform.slice();
  });
}

/** Adds a waveform to the residual at each time: `sign` -1 peels it off, and 1 puts it back. */
export function addWaveform(separator: Separator, waveform: Float32Array, times: Float64Array, sign: 1 | -1): void {
  const { workspace, residual } = separator;
  const { channels } = separator.geometry;
  const { axpy } = workspace.kernels(matrixKernels);
  workspace.scope(() => {
    const from = workspace.f32From(waveform).byteOffset;
    for (const { fraction, rows } of byPhase(times)) {
      const delayed = workspace.f32(waveform.length + 2 * channels);
      for (const [step, weight] of delayWeights(fraction).entries()) {
        axpy(delayed.byteOffset + 4 * step * channels, from, weight, waveform.length);
      }
      for (const row of rows) {
        const to = residual.byteOffset + 4 * (row + waveformStart(separator) - 1) * channels;
        axpy(to, delayed.byteOffset, sign, delayed.length);
      }
    }
  });
}

/** The rows from a discharge's row to the largest peak of its waveform, on any channel. */
export function peakOffset(separator: Separator, waveform: Float32Array): number {
  const peak = waveform.reduce((best, value, at) => (Math.abs(value) > Math.abs(waveform[best]) ? at : best), 0);
  return waveformStart(separator) + Math.floor(peak / separator.geometry.channels);
}

/** Takes a train's mean waveform out of the residual. */
export function peel<Train extends { times: Float64Array }>(
  separator: Separator,
  train: Train,
): Train & { waveform: Float32Array } {
  const waveform = meanWaveform(separator, train.times);
  addWaveform(separator, waveform, train.times, -1);
  return { ...train, waveform };
}
