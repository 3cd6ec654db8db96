import { clamp, range } from '../core/summary.ts';
import { createPlacements, PLACEMENT, placeJoints, placePoint, RADIANS, turn } from './kinematics.ts';
import { chainOf, type Hand, type JointState, restAngles, type Vector } from './model.ts';
import { NormalEquations } from './normal-equations.ts';

/** Three shifts in mm and three turns in degrees place the forearm. The angles follow them. */
export const ROOT_UNKNOWNS = 6;
/** Past this many mm a marker pulls no harder, so that a stray one cannot drag the hand along. */
const ROBUST_MM = 4;
/** The usual share of a finger's PIP flexion that its DIP joint follows. */
const DIP_SHARE = 0.6;
const IMMOVABLE = 1e9;
const LEAST_DAMPING = 1e-7;
/** A step of fewer degrees ends the search: what it leaves is some twenty times smaller. */
const SETTLED = 0.4;

/** A hand that wears a marker set. */
export interface WornHand {
  /** Its first markers are the measured ones, in the order of `names`. The other standard markers follow. */
  hand: Hand;
  /** As the recording spells them. */
  names: string[];
  weights: number[];
  states: JointState[];
  /** The DIP joints that no marker tells from their PIP joint, which is the hinge before. */
  linked: number[];
}

/** The forearm's placement, then the angles. */
export type Pose = Float64Array;

/** Finds the pose whose markers lie nearest to one frame's, by Levenberg-Marquardt within the joint limits. */
export class PoseSolver {
  readonly pose: Pose;
  readonly angles: Float64Array;
  readonly placements: Float64Array;
  /** Each angle is drawn to its target, with a stiffness in mm² for each square degree. */
  readonly targets: Float64Array;
  readonly stiffness: Float64Array;
  /** The stiffness of the rig's links between DIP and PIP joints. */
  linkStiffness = 0;
  /** For each marker the unknowns that move it. */
  readonly unknowns: Int32Array[];
  private readonly modelled: Float64Array;
  private readonly equations: NormalEquations;
  private readonly previous: Pose;
  private readonly axes: Float64Array;
  private readonly slopes: Float64Array;

  /** `hand` may be replaced by one with other offsets. */
  constructor(
    readonly rig: WornHand,
    public hand: Hand = rig.hand,
  ) {
    const size = ROOT_UNKNOWNS + hand.joints.length;
    this.placements = createPlacements(hand);
    this.targets = Float64Array.from(restAngles(hand));
    this.pose = Float64Array.from([...this.placements.subarray(0, PLACEMENT), ...this.targets]);
    this.angles = this.pose.subarray(PLACEMENT);
    this.previous = this.pose.slice();
    this.stiffness = new Float64Array(hand.joints.length);
    this.modelled = new Float64Array(3 * rig.names.length);
    this.equations = new NormalEquations(size);
    this.axes = new Float64Array(3 * size);
    this.slopes = new Float64Array(3 * size);
    this.unknowns = rig.names.map((_, marker) => {
      const free = chainOf(hand, hand.markers[marker].joint).filter((joint) => rig.states[joint] !== 'unobserved');
      return Int32Array.from([...range(ROOT_UNKNOWNS), ...free.map((joint) => ROOT_UNKNOWNS + joint)]);
    });
  }

  /** Brings the placements and the modelled markers up to date with the pose. */
  place(): Float64Array {
    const { hand, placements, modelled, pose } = this;
    for (let i = 0; i < PLACEMENT; i++) placements[i] = pose[i];
    placeJoints(hand, this.angles, placements);
    for (let marker = 0; 3 * marker < modelled.length; marker++) {
      const { joint, offset } = hand.markers[marker];
      placePoint(placements, PLACEMENT * (joint + 1), offset, modelled, 3 * marker);
    }
    return modelled;
  }

  /** mm between a measured marker and its model, as last placed; NaN in a gap. */
  distance(seen: Float64Array, marker: number): number {
    const x = seen[3 * marker] - this.modelled[3 * marker];
    const y = seen[3 * marker + 1] - this.modelled[3 * marker + 1];
    const z = seen[3 * marker + 2] - this.modelled[3 * marker + 2];
    return Math.sqrt(x * x + y * y + z * z);
  }

  /** In mm². */
  cost(seen: Float64Array): number {
    const { rig, angles, targets, stiffness } = this;
    this.place();
    let total = 0;
    for (let marker = 0; marker < rig.names.length; marker++) {
      const share = this.distance(seen, marker) / ROBUST_MM;
      if (share >= 0) total += rig.weights[marker] * 2 * ROBUST_MM * ROBUST_MM * (Math.sqrt(1 + share * share) - 1);
    }
    for (let joint = 0; joint < angles.length; joint++)
      total += stiffness[joint] * (angles[joint] - targets[joint]) ** 2;
    for (const dip of rig.linked) total += this.linkStiffness * (angles[dip] - DIP_SHARE * angles[dip - 1]) ** 2;
    return total;
  }

  /** Improves the pose from where it is, and returns its cost. */
  solve(seen: Float64Array, maxSteps = 20): number {
    const { equations, pose, previous } = this;
    let cost = this.cost(seen);
    let damping = LEAST_DAMPING;
    for (let count = 0; count < maxSteps; count++) {
      equations.clear();
      this.linearise(seen, equations, 0, damping);
      previous.set(pose);
      const moved = this.move(equations.solve());
      const next = this.cost(seen);
      if (next <= cost) {
        const gain = cost - next;
        cost = next;
        damping = Math.max(LEAST_DAMPING, damping / 10);
        if (gain < 1e-3 * cost) break;
      } else {
        pose.set(previous);
        this.place();
        damping = Math.max(1e-2, damping * 10);
      }
      if (moved < SETTLED) break;
    }
    return cost;
  }

  /**
   * Adds this frame's equations, as last placed, with its unknowns from `first` on. `addMarker` takes the place of
   * `equations.addPoint` for a caller that has unknowns of its own.
   */
  linearise(
    seen: Float64Array,
    equations: NormalEquations,
    first: number,
    damping: number,
    addMarker?: MarkerTerm,
  ): void {
    const { rig, hand, angles, modelled, slopes } = this;
    this.updateAxes();
    for (let marker = 0; marker < rig.names.length; marker++) {
      const share = this.distance(seen, marker) / ROBUST_MM;
      if (Number.isNaN(share)) continue;
      const weight = rig.weights[marker] / Math.sqrt(1 + share * share);
      const x = seen[3 * marker] - modelled[3 * marker];
      const y = seen[3 * marker + 1] - modelled[3 * marker + 1];
      const z = seen[3 * marker + 2] - modelled[3 * marker + 2];
      this.updateSlopes(marker);
      if (addMarker) addMarker(marker, slopes, x, y, z, weight);
      else equations.addPoint(this.unknowns[marker], slopes, x, y, z, weight);
    }
    const base = first + ROOT_UNKNOWNS;
    for (let unknown = first; unknown < base; unknown++) equations.addPull(unknown, 0, damping);
    for (const dip of rig.linked) {
      const change = DIP_SHARE * angles[dip - 1] - angles[dip];
      equations.addLink(base + dip - 1, base + dip, DIP_SHARE, change, this.linkStiffness);
    }
    for (let joint = 0; joint < angles.length; joint++) {
      equations.addPull(base + joint, this.targets[joint] - angles[joint], this.stiffness[joint]);
      const { min, max } = hand.joints[joint];
      const push = equations.right[base + joint];
      const blocked = (angles[joint] <= min && push < 0) || (angles[joint] >= max && push > 0);
      equations.addPull(base + joint, 0, blocked ? IMMOVABLE : damping);
    }
  }

  /** The direction of each turning unknown, scaled to mm for each degree and mm of lever. */
  private updateAxes(): void {
    const { placements, axes, hand } = this;
    for (let row = 0; row < 3; row++) {
      for (let column = 0; column < 3; column++) axes[3 * (3 + column) + row] = RADIANS * placements[3 * row + column];
    }
    for (let joint = 0; joint < hand.joints.length; joint++) {
      const { axis } = hand.joints[joint];
      for (let row = 0; row < 3; row++) {
        const at = PLACEMENT * (joint + 1) + 3 * row;
        const along = placements[at] * axis[0] + placements[at + 1] * axis[1] + placements[at + 2] * axis[2];
        axes[3 * (ROOT_UNKNOWNS + joint) + row] = RADIANS * along;
      }
    }
  }

  private updateSlopes(marker: number): void {
    const { placements, axes, slopes, modelled } = this;
    const unknowns = this.unknowns[marker];
    slopes[0] = slopes[4] = slopes[8] = 1;
    for (let i = 3; i < unknowns.length; i++) {
      const centre = PLACEMENT * Math.max(0, unknowns[i] - ROOT_UNKNOWNS + 1) + 9;
      const x = modelled[3 * marker] - placements[centre];
      const y = modelled[3 * marker + 1] - placements[centre + 1];
      const z = modelled[3 * marker + 2] - placements[centre + 2];
      const at = 3 * unknowns[i];
      slopes[3 * i] = axes[at + 1] * z - axes[at + 2] * y;
      slopes[3 * i + 1] = axes[at + 2] * x - axes[at] * z;
      slopes[3 * i + 2] = axes[at] * y - axes[at + 1] * x;
    }
  }

  /** Takes a step and returns its largest turn. */
  private move(step: Float64Array): number {
    const { pose, angles, hand } = this;
    let largest = Math.sqrt(step[3] * step[3] + step[4] * step[4] + step[5] * step[5]);
    if (largest > 0) {
      const axis: Vector = [step[3] / largest, step[4] / largest, step[5] / largest];
      turn(pose, 0, axis, largest * RADIANS, pose, 0);
    }
    for (let i = 0; i < 3; i++) pose[9 + i] += step[i];
    for (let joint = 0; joint < angles.length; joint++) {
      const { min, max } = hand.joints[joint];
      angles[joint] = clamp(angles[joint] + step[ROOT_UNKNOWNS + joint], min, max);
      largest = Math.max(largest, Math.abs(step[ROOT_UNKNOWNS + joint]));
    }
    return largest;
  }
}

export type MarkerTerm = (
  marker: number,
  slopes: Float64Array,
  x: number,
  y: number,
  z: number,
  weight: number,
) => void;
