import { range } from '../core/summary.ts';
import { chainOf, type JointState, PALM } from './model.ts';
import { NormalEquations } from './normal-equations.ts';
import { PoseSolver, ROOT_UNKNOWNS, type WornHand } from './pose-solver.ts';
import { lengthOf } from './vectors.ts';

// Standard deviations in degrees: of an angle before any marker is seen, and after seeing each marker to 1 mm.
const UNSEEN = 30;
const MEASURED_BELOW = 8;
const UNOBSERVED_ABOVE = 28;
/** A digit with no more markers than this has none to spare. */
const LEAN_WITNESSES = 2;

/** Whether the bones on both sides of a digit's joint carry a marker. If not, its angle rests on assumed lengths. */
function isFlanked({ hand, names }: WornHand, joint: number): boolean {
  if (joint <= PALM) return true;
  const sharesPlaceWithParent = (hinge: number): boolean =>
    hinge < hand.joints.length && lengthOf(hand.joints[hinge].offset) === 0;
  let [first, last] = [joint, joint];
  while (sharesPlaceWithParent(first)) first--;
  while (sharesPlaceWithParent(last + 1)) last++;
  const carriers = hand.markers.slice(0, names.length).map((marker) => marker.joint);
  return carriers.includes(hand.joints[first].parent) && carriers.includes(last);
}

/** Gives the standard deviation of one angle of a relaxed hand, with some markers hidden. */
function angleSpreads(rig: WornHand): (joint: number, hidden: readonly number[]) => number {
  const solver = new PoseSolver(rig);
  const equations = new NormalEquations(ROOT_UNKNOWNS + rig.hand.joints.length);
  const all = solver.place();
  solver.stiffness.fill(UNSEEN ** -2);
  return (joint, hidden) => {
    const seen = all.slice();
    for (const marker of hidden) seen[3 * marker] = Number.NaN;
    equations.clear();
    solver.linearise(seen, equations, 0, 1e-9);
    equations.right[ROOT_UNKNOWNS + joint] = 1;
    return Math.sqrt(equations.solve()[ROOT_UNKNOWNS + joint]);
  };
}

/** How much a marker set says about each angle. */
export function jointStates(rig: WornHand): JointState[] {
  const spreadOf = angleSpreads(rig);
  return rig.hand.joints.map((_, joint) => {
    const spread = spreadOf(joint, []);
    if (spread > UNOBSERVED_ABOVE) return 'unobserved';
    return spread < MEASURED_BELOW && isFlanked(rig, joint) ? 'measured' : 'inferred';
  });
}

/** For each joint the markers whose loss changes what is known of it: its digit's, or the forearm's and the palm's. */
export function witnessesOf({ hand, names }: WornHand): number[][] {
  const digitOf = (joint: number): number | undefined => chainOf(hand, joint)[PALM + 1];
  return hand.joints.map((_, joint) =>
    range(names.length).filter((marker) => digitOf(hand.markers[marker].joint) === digitOf(joint)),
  );
}

/** Tells whether a joint has lost its footing, given which of its witnesses are hidden. */
export function blindness(
  rig: WornHand,
  joint: number,
  witnesses: readonly number[],
): (hidden: readonly number[]) => boolean {
  const hasSpare = witnesses.length > LEAN_WITNESSES && rig.states[joint] === 'measured';
  if (!hasSpare) return (hidden) => hidden.length > 0;
  const spreadOf = angleSpreads(rig);
  const limit = 2 * spreadOf(joint, []);
  const known = new Map<string, boolean>([['', false]]);
  return (hidden) => {
    const pattern = hidden.join();
    if (!known.has(pattern)) known.set(pattern, spreadOf(joint, hidden) > limit);
    return known.get(pattern) === true;
  };
}
