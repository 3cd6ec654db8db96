import { z } from 'zod';
import { extent, isConstant, mean, median, range, standardDeviation } from '../core/summary.ts';
import { column } from './frames.ts';

const numbers = z.array(z.number());

/** scaled = (f(envelope) - offset) * gain, where f(x) = ln(max(x, 0) + logFloor) if there is a floor, and else x. */
export const emgScalingSchema = z.object({
  logFloor: z.number().positive().optional(),
  offsets: numbers,
  gains: numbers,
});
/** angle = offset + scale * scaled. A joint that never moved has scale 0. `rest` is where a closed loop starts. */
export const angleScalingSchema = z.object({ offsets: numbers, scales: numbers, rest: numbers });

export type EmgScaling = z.infer<typeof emgScalingSchema>;
export type AngleScaling = z.infer<typeof angleScalingSchema>;

/** The floor as a share of the mean envelope: it keeps the noise of a resting channel from filling the log scale. */
const FLOOR_SHARE = 0.05;
/** In natural-log units. A channel that hardly varies is not blown up to the size of the others. */
const LEAST_SPREAD = 0.1;

export function fitLogScaling(emg: Float32Array, channels: number): EmgScaling {
  const columnMeans = range(channels).map((channel) => mean(column(emg, channels, channel).map(Math.abs)));
  const logFloor = FLOOR_SHARE * median(columnMeans.filter((level) => level > 0)) || Number.MIN_VALUE;
  const scaling = { logFloor, offsets: [] as number[], gains: [] as number[] };
  for (const channel of range(channels)) {
    const logs = column(emg, channels, channel).map((value) => Math.log(Math.max(value, 0) + logFloor));
    scaling.offsets.push(mean(logs));
    scaling.gains.push(isConstant(logs) ? 0 : 1 / Math.max(LEAST_SPREAD, standardDeviation(logs, 0)));
  }
  return scaling;
}

export function dividedBy(divisor: number, channels: number): EmgScaling {
  return { offsets: Array(channels).fill(0), gains: Array(channels).fill(1 / divisor) };
}

/** `offsetAndScale` is given each joint's training angles and its rest angle, which is their median unless known. */
export function fitAngleScaling(
  angles: Float32Array,
  knownRest: readonly (number | undefined)[],
  offsetAndScale: (values: Float32Array, rest: number, joint: number) => [offset: number, scale: number],
): AngleScaling {
  const scaling: AngleScaling = { offsets: [], scales: [], rest: [] };
  for (const [joint, known] of knownRest.entries()) {
    const values = column(angles, knownRest.length, joint);
    const rest = known ?? median(values);
    const [offset, scale] = isConstant(values) ? [extent(values)[0], 0] : offsetAndScale(values, rest, joint);
    scaling.offsets.push(offset);
    scaling.scales.push(scale);
    scaling.rest.push(rest);
  }
  return scaling;
}

/** In place; one row a frame. */
export function scaleEmg({ logFloor, offsets, gains }: EmgScaling, rows: Float32Array): Float32Array {
  for (let at = 0; at < rows.length; ) {
    for (let channel = 0; channel < gains.length; channel++, at++) {
      const value = logFloor === undefined ? rows[at] : Math.log(Math.max(rows[at], 0) + logFloor);
      rows[at] = (value - offsets[channel]) * gains[channel];
    }
  }
  return rows;
}

/** In place; one row a frame. */
export function scaleAngles({ offsets, scales }: AngleScaling, rows: Float32Array): Float32Array {
  for (let at = 0; at < rows.length; ) {
    for (let joint = 0; joint < scales.length; joint++, at++) {
      rows[at] = scales[joint] === 0 ? 0 : (rows[at] - offsets[joint]) / scales[joint];
    }
  }
  return rows;
}
