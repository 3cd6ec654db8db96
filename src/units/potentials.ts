import { matrixKernels } from '../compute/generated/matrix.ts';
import { withWorkspace } from '../compute/workspace.ts';
import { matchInput } from '../core/model-input.ts';
import type { Recording } from '../core/recording.ts';
import { zeroPhase } from '../signal/filter.ts';
import { bandPass } from '../signal/filter-design.ts';
import type { Decomposition } from './decomposition.ts';
import { newPicks, sumWindows } from './frames.ts';
import { checkSameRecording } from './front-end.ts';

/** One waveform for each EMG channel, with the discharge at its middle; undefined off the unit's grid, or where bad. */
export type ActionPotential = (Float32Array | undefined)[];

const HALF_SECONDS = 0.025;
const SWEEPS = 3;

/**
 * Spike-triggered averages over 50 ms of the EMG, band-passed without phase lag. Each is taken with the other units
 * subtracted: a plain average of a small unit is mostly what is left of the large ones.
 */
export function actionPotentials(recording: Recording, decomposition: Decomposition): ActionPotential[] {
  checkSameRecording(recording, decomposition);
  const { input, from, to, grids, units, settings } = decomposition;
  const { indices, gains } = matchInput(input, recording);
  const half = Math.round(HALF_SECONDS * input.rate);
  const length = 2 * half + 1;
  const sections = bandPass(2, ...settings.band, input.rate);
  const potentials = units.map((): ActionPotential => input.channels.map(() => undefined));
  for (const grid of new Set(units.map((unit) => unit.grid))) {
    const { used } = grids[grid];
    const count = used.length;
    withWorkspace({ threads: 1, blas: false }, (workspace) => {
      const { axpy } = workspace.kernels(matrixKernels);
      const residual = workspace.f32((to - from) * count);
      const raw = used.map((channel) => recording.data[indices[channel]].subarray(from, to));
      for (const [i, values] of zeroPhase(raw, sections).entries()) {
        for (let t = 0, gain = gains[used[i]]; t < values.length; t++) residual[t * count + i] = gain * values[t];
      }
      const fits = units.flatMap(({ grid: own, discharges }, unit) => {
        const rows = discharges.map((at) => at - from - half).filter((row) => row >= 0 && row + length <= to - from);
        if (own !== grid || rows.length === 0) return [];
        return [{ unit, picks: newPicks(workspace, rows), waveform: workspace.f32(length * count) }];
      });
      const change = workspace.f32(length * count);
      for (let sweep = 0; sweep < SWEEPS; sweep++) {
        for (const { picks, waveform } of fits) {
          workspace.run([sumWindows(workspace, change.fill(0), residual, count, picks)]);
          axpy(waveform.byteOffset, change.byteOffset, 1, change.length);
          for (const row of picks.rows)
            axpy(residual.byteOffset + 4 * row * count, change.byteOffset, -1, change.length);
        }
      }
      for (const { unit, waveform } of fits) {
        for (const [i, channel] of used.entries()) {
          potentials[unit][channel] = Float32Array.from({ length }, (_, t) => waveform[t * count + i]);
        }
      }
    });
  }
  return potentials;
}

export type Column = (Float32Array | undefined)[];

/** The waveforms of a grid by position, `[around][along]`. Without a layout its channels are one column. */
export function columnsOf({ input, grids }: Decomposition, grid: number, potential: ActionPotential): Column[] {
  const { channels } = grids[grid];
  const places = channels.map((channel, along) => input.layout?.electrodes[channel] ?? { around: 0, along });
  const [arounds, alongs] = [places.map(({ around }) => around), places.map(({ along }) => along)];
  const [left, top] = [Math.min(...arounds), Math.min(...alongs)];
  const columns = Array.from(
    { length: Math.max(...arounds) - left + 1 },
    (): Column => Array(Math.max(...alongs) - top + 1).fill(undefined),
  );
  for (const [i, channel] of channels.entries()) columns[arounds[i] - left][alongs[i] - top] = potential[channel];
  return columns;
}

/** Each waveform less the one before it in its column. */
export function differences(column: Column): Column {
  return column.slice(1).map((waveform, i) => {
    const before = column[i];
    return waveform && before && waveform.map((value, t) => value - before[t]);
  });
}

/** Differences down each column, or along a single row. Bipolar channels are differences already. */
export function singleDifferential({ input }: Decomposition, columns: Column[]): Column[] {
  if (input.layout?.bipolarMm) return columns;
  return (columns[0].length > 1 ? columns : [columns.flat()]).map(differences);
}
