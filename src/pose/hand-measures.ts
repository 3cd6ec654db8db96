// The measures of Rolandino et al. (2024a, 2024b) between a true and a predicted hand.
import { mean, quantiles } from '../core/summary.ts';
import { conversionFactor } from '../core/units.ts';
import { createPlacements, placeJoints, placeMarkers } from '../hand/kinematics.ts';
import { HAND_MARKERS, type Hand, markerNamed } from '../hand/model.ts';
import { handForAngles, jointColumns } from '../hand/standard-hand.ts';
import { between } from '../hand/vectors.ts';

/** The RPC-Net paper gives tertiles with its means, and the HDE-Array paper quartiles. */
export interface Spread {
  mean: number;
  median: number;
  tertiles: [number, number];
  quartiles: [number, number];
}

export interface HandScores {
  /** Mean distance: the mean of WFD over time, in mm. */
  md: number;
  /** The median over time of the weighted fingertip distance: the mean at the tips of thumb, index and middle finger. */
  wfd: number;
  /** The median over time of the unweighted marker distance: the mean at the 21 hand markers. */
  umd: number;
  distances: { wfd: Spread; umd: Spread };
  /** Mean angular distance over all joints, in degrees. */
  mad: number;
}

/** A true and a predicted hand over time. */
export interface HandComparison {
  hand: Hand;
  /** One array of degrees for each of `hand.joints`. */
  truth: readonly ArrayLike<number>[];
  predicted: readonly ArrayLike<number>[];
  /** mm for each frame; NaN where an angle is missing. */
  wfd: Float64Array;
  umd: Float64Array;
  /** Undefined where no frame has all of its angles. */
  scores?: HandScores;
}

const FINGERTIPS = ['thumb_tip', 'index_tip', 'middle_tip'];

function spreadOf(values: Float64Array): Spread {
  const [q1, t1, median, t2, q3] = quantiles(values, [1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4]);
  return { mean: mean(values), median, tertiles: [t1, t2], quartiles: [q1, q3] };
}

/** `truth` and `predicted` hold one array of degrees for each of `hand.joints`. */
export function compareHands(
  hand: Hand,
  truth: readonly ArrayLike<number>[],
  predicted: readonly ArrayLike<number>[],
): HandComparison {
  const frames = truth[0].length;
  const placements = createPlacements(hand);
  const pose = new Float64Array(hand.joints.length);
  const [truePlaces, predictedPlaces] = [0, 1].map(() => new Float64Array(3 * hand.markers.length));
  const place = (angles: readonly ArrayLike<number>[], frame: number, out: Float64Array): void => {
    for (let joint = 0; joint < pose.length; joint++) pose[joint] = angles[joint][frame];
    placeJoints(hand, pose, placements);
    placeMarkers(hand, placements, out);
  };
  const distanceOver = (markers: number[]): number =>
    mean(markers.map((marker) => between(truePlaces, marker, predictedPlaces, marker)));
  const [tips, all] = [FINGERTIPS, HAND_MARKERS].map((names) => names.map((name) => markerNamed(hand, name)));
  const series = { wfd: new Float64Array(frames), umd: new Float64Array(frames) };
  for (let frame = 0; frame < frames; frame++) {
    place(truth, frame, truePlaces);
    place(predicted, frame, predictedPlaces);
    series.wfd[frame] = distanceOver(tips);
    series.umd[frame] = distanceOver(all);
  }

  const known = [series.wfd, series.umd].map((values) => values.filter((_, frame) => series.umd[frame] >= 0));
  if (known[0].length === 0) return { hand, truth, predicted, ...series };
  const [wfd, umd] = known.map(spreadOf);
  const errorsOf = (joint: number): Float64Array =>
    series.umd.map((_, frame) => Math.abs(truth[joint][frame] - predicted[joint][frame])).filter((error) => error >= 0);
  const mad = mean(truth.map((_, joint) => mean(errorsOf(joint))));
  return {
    hand,
    truth,
    predicted,
    ...series,
    scores: { md: wfd.mean, wfd: wfd.median, umd: umd.median, distances: { wfd, umd }, mad },
  };
}

/**
 * Compares angle columns in any order and unit as hands, if they are those of a hand model: the person's own where it
 * was fitted, else the standard one. Angles with no unit are degrees.
 */
export function compareAsHands(
  joints: readonly { name: string; unit: string }[],
  truth: readonly Float32Array[],
  predicted: readonly Float32Array[],
  fitted?: Hand,
): HandComparison | undefined {
  const names = joints.map(({ name }) => name);
  const hand = fitted && !jointColumns(fitted, names).includes(-1) ? fitted : handForAngles(names);
  if (!hand) return undefined;
  const columns = jointColumns(hand, names);
  const factors = columns.map((column) => conversionFactor(joints[column].unit, 'deg') ?? Number.NaN);
  if (factors.some(Number.isNaN)) return undefined;
  const inDegrees = (angles: readonly Float32Array[]): Float32Array[] =>
    columns.map((column, joint) =>
      factors[joint] === 1 ? angles[column] : angles[column].map((angle) => angle * factors[joint]),
    );
  return compareHands(hand, inDegrees(truth), inDegrees(predicted));
}
