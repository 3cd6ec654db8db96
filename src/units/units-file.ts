import { z } from 'zod';
import { damagedModel, decodeModelFile, encodeModelFile, parseModelPart, type Tensor } from '../formats/model-file.ts';
import { modelInputSchema } from '../formats/model-schemas.ts';
import type { Decomposition } from './decomposition.ts';

const KIND = 'units';
const VERSION = 1;

const whole = z.int().nonnegative();
// JSON writes NaN and infinities as null.
const measure = z
  .number()
  .nullable()
  .transform((value) => value ?? Number.NaN);

const schema = z.object({
  source: z.string(),
  simulated: z.boolean(),
  input: modelInputSchema,
  samples: whole,
  from: whole,
  to: whole,
  step: z.int().min(1).max(1000),
  settings: z.object({
    recipe: z.string(),
    iterations: whole,
    patience: whole,
    minSil: z.number(),
    maxCov: z.number(),
    maxRate: z.number(),
    band: z.tuple([z.number(), z.number()]),
    seed: z.number(),
  }),
  grids: z.array(z.object({ channels: z.array(whole), used: z.array(whole) })),
  badChannels: z.array(z.object({ channel: whole, reason: z.string() })),
  units: z.array(
    z.object({
      grid: whole,
      sil: measure,
      pnr: measure,
      filter: z.object({ offset: z.int().min(-1000).max(1000), threshold: z.number(), agreement: z.number() }),
    }),
  ),
  warnings: z.array(z.string()),
});

/** The discharges and the separation filters, without the EMG. */
export function encodeDecomposition(decomposition: Decomposition): Uint8Array {
  const tensors: Record<string, Tensor> = {};
  const units = decomposition.units.map(({ discharges, filter: { taps, ...filter }, ...unit }, index) => {
    tensors[`discharges.${index}`] = Int32Array.from(discharges);
    tensors[`taps.${index}`] = taps;
    return { ...unit, filter };
  });
  return encodeModelFile({ kind: KIND, version: VERSION, settings: { ...decomposition, units }, tensors });
}

/** `source` names the file in messages. */
export function decodeDecomposition(bytes: Uint8Array, source = 'the decomposition'): Decomposition {
  const { settings, tensors } = decodeModelFile(source, bytes, KIND, VERSION);
  const stored = parseModelPart(source, schema, settings);
  const { grids, input, from, to, samples } = stored;
  if (from > to || to > samples) throw damagedModel(source, 'its time range lies outside the recording');
  if (grids.some(({ channels, used }) => [...channels, ...used].some((channel) => channel >= input.channels.length))) {
    throw damagedModel(source, 'a grid names a channel that is not there');
  }
  const units = stored.units.map((unit, index) => {
    const [discharges, taps] = [tensors[`discharges.${index}`], tensors[`taps.${index}`]];
    if (!(taps instanceof Float32Array) || taps.length === 0 || taps.length % grids[unit.grid]?.used.length !== 0) {
      throw damagedModel(source, `the filter of unit ${index + 1} does not fit its grid`);
    }
    const misplaced = (sample: number, i: number): boolean =>
      sample < from || sample >= to || sample <= discharges[i - 1];
    if (!(discharges instanceof Int32Array) || discharges.some(misplaced)) {
      throw damagedModel(source, `the discharges of unit ${index + 1} are missing or out of order`);
    }
    return { ...unit, discharges: Array.from(discharges), filter: { ...unit.filter, taps } };
  });
  return { ...stored, units };
}
