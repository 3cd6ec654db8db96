import type { MarkerRecording } from '../core/markers.ts';
import type { Hand, Vector } from './model.ts';

/** A rigid placement takes this many numbers: a rotation matrix by rows, then a position. */
export const PLACEMENT = 12;
export const RADIANS = Math.PI / 180;

export function identityPlacement(): Float64Array {
  return Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0);
}

/** Writes where a point, given in the placement at `at`, lies. */
export function placePoint(from: Float64Array, at: number, point: Vector, out: Float64Array, outAt: number): void {
  const x = point[0];
  const y = point[1];
  const z = point[2];
  for (let row = 0; row < 3; row++) {
    const r = at + 3 * row;
    out[outAt + row] = from[at + 9 + row] + from[r] * x + from[r + 1] * y + from[r + 2] * z;
  }
}

/** Writes the rotation at `at` turned about one of its own axes. It may overwrite that rotation. */
export function turn(
  from: Float64Array,
  at: number,
  axis: Vector,
  radians: number,
  out: Float64Array,
  outAt: number,
): void {
  const x = axis[0];
  const y = axis[1];
  const z = axis[2];
  const cos = Math.cos(radians);
  const sin = Math.sin(radians);
  for (let r = 0; r < 9; r += 3) {
    const a = from[at + r];
    const b = from[at + r + 1];
    const c = from[at + r + 2];
    const along = (1 - cos) * (a * x + b * y + c * z);
    out[outAt + r] = a * cos + (b * z - c * y) * sin + x * along;
    out[outAt + r + 1] = b * cos + (c * x - a * z) * sin + y * along;
    out[outAt + r + 2] = c * cos + (a * y - b * x) * sin + z * along;
  }
}

/** Room for the placement of the forearm, which comes first and starts at the origin, and of each hinge. */
export function createPlacements(hand: Hand): Float64Array {
  const placements = new Float64Array(PLACEMENT * (hand.joints.length + 1));
  placements.set(identityPlacement());
  return placements;
}

/** Places every hinge, given the forearm's placement and the angles in degrees. */
export function placeJoints(hand: Hand, angles: ArrayLike<number>, placements: Float64Array): void {
  for (let index = 0; index < hand.joints.length; index++) {
    const { parent, offset, axis } = hand.joints[index];
    const from = PLACEMENT * (parent + 1);
    const to = PLACEMENT * (index + 1);
    placePoint(placements, from, offset, placements, to + 9);
    turn(placements, from, axis, angles[index] * RADIANS, placements, to);
  }
}

export function placeMarkers(hand: Hand, placements: Float64Array, out: Float64Array): void {
  for (let index = 0; index < hand.markers.length; index++) {
    const { joint, offset } = hand.markers[index];
    placePoint(placements, PLACEMENT * (joint + 1), offset, out, 3 * index);
  }
}

/** x, y and z in mm of each of `hand.markers` in turn, for angles in degrees in the order of `hand.joints`. */
export function forwardKinematics(hand: Hand, angles: ArrayLike<number>): Float64Array {
  const placements = createPlacements(hand);
  const positions = new Float64Array(3 * hand.markers.length);
  placeJoints(hand, angles, placements);
  placeMarkers(hand, placements, positions);
  return positions;
}

/** The paths of all markers, laid out as in a marker recording, from one array of degrees for each joint. */
export function markerPaths(
  hand: Hand,
  angles: readonly ArrayLike<number>[],
): Pick<MarkerRecording, 'frames' | 'names' | 'positions'> {
  const frames = angles[0].length;
  const placements = createPlacements(hand);
  const pose = new Float64Array(hand.joints.length);
  const positions = hand.markers.map(() => new Float64Array(3 * frames));
  for (let frame = 0; frame < frames; frame++) {
    for (let joint = 0; joint < pose.length; joint++) pose[joint] = angles[joint][frame];
    placeJoints(hand, pose, placements);
    for (let index = 0; index < positions.length; index++) {
      const { joint, offset } = hand.markers[index];
      placePoint(placements, PLACEMENT * (joint + 1), offset, positions[index], 3 * frame);
    }
  }
  return { frames, names: hand.markers.map((marker) => marker.name), positions };
}
