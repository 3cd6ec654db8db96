import type { Random } from '../core/random.ts';
import { median } from '../core/summary.ts';
import { type Detection, detect, intervalsOf, LEAST_DISCHARGES } from './detection.ts';
import { T } from './frames.ts';
import { addWaveform, meanWaveform } from './peel.ts';
import { overlapOf, search, startingRows } from './search.ts';
import { BATCH, type Separator } from './separator.ts';

/** A unit whose waveform has been taken out of the residual. */
export interface Peeled extends Detection {
  waveform: Float32Array;
}

const DUPLICATE = 0.3;

export function peel<Train extends { times: Float64Array }>(
  separator: Separator,
  train: Train,
): Train & { waveform: Float32Array } {
  const waveform = meanWaveform(separator, train.times);
  addWaveform(separator, waveform, train.times, -1);
  return { ...train, waveform };
}

/** Looser than acceptance: a unit often clears up once its neighbours are peeled off too. */
function worthPeeling({ times, sil, separation, clarity }: Detection, rate: number): boolean {
  if (times.length < LEAST_DISCHARGES || median(intervalsOf(times)) < rate / 60) return false;
  return sil >= (T.psil ?? 0.8) && separation >= (T.psep ?? 4.2) && clarity >= (T.pcl ?? 0.6);
}

/** Detects each unit again, with the others peeled off. Those that fade or turn into another are put back. */
export function revise(separator: Separator, units: readonly Peeled[]): Peeled[] {
  const { geometry } = separator;
  const revised = separator.separate(
    units.map(({ times, waveform }) => ({ rows: times, peeled: waveform })),
    ({ values, peaks }) => detect(values, peaks, geometry.rate, geometry.spacing),
  );
  const kept: Peeled[] = [];
  for (const [index, detection] of revised.entries()) {
    addWaveform(separator, units[index].waveform, units[index].times, 1);
    if (isNew(separator, detection, kept)) kept.push(peel(separator, detection));
  }
  return kept;
}

function isNew({ geometry }: Separator, detection: Detection, units: readonly Peeled[]): boolean {
  if (!worthPeeling(detection, geometry.rate)) return false;
  return units.every(({ times }) => overlapOf(detection.times, times, geometry) < DUPLICATE);
}

export interface Extraction {
  /** The most sources to try. */
  iterations: number;
  /** Stop after this many batches in a row without a new unit. */
  patience: number;
  random: Random;
  onBatch(tried: number, units: number): void;
}

/** Searches in batches. After each, what was found is peeled off and the rest whitened again, which uncovers more. */
export function extractUnits(separator: Separator, { iterations, patience, random, onBatch }: Extraction): Peeled[] {
  const used = new Uint8Array(separator.geometry.rows);
  let units: Peeled[] = [];
  separator.whiten();
  for (let tried = 0, idle = 0, most = 0; tried < iterations && idle < patience; ) {
    const count = Math.min(BATCH, iterations - tried);
    const known = units.length;
    for (const detection of search(separator, startingRows(separator, count, used, random))) {
      if (isNew(separator, detection, units)) units.push(peel(separator, detection));
    }
    if (units.length > known) {
      separator.whiten();
      units = revise(separator, units);
      separator.whiten();
    }
    idle = units.length > most ? 0 : idle + 1;
    most = Math.max(most, units.length);
    tried += count;
    onBatch(tried, units.length);
  }
  for (let pass = 0; pass < 2 && units.length > 0; pass++) {
    units = revise(separator, units);
    separator.whiten();
  }
  return units;
}
