import { type JointState, PALM } from './model.ts';
import { NormalEquations } from './normal-equations.ts';
import { PoseSolver, ROOT_UNKNOWNS, type WornHand } from './pose-solver.ts';
import { lengthOf } from './vectors.ts';

// Standard deviations in degrees: of an angle before any marker is seen, and after seeing each marker to 1 mm.
const UNSEEN = 30;
const MEASURED_BELOW = 8;
const UNOBSERVED_ABOVE = 28;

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

/** How much a marker set says about each angle of a relaxed hand. */
export function jointStates(rig: WornHand): JointState[] {
  const solver = new PoseSolver(rig);
  const equations = new NormalEquations(ROOT_UNKNOWNS + rig.hand.joints.length);
  const seen = solver.place().slice();
  solver.stiffness.fill(UNSEEN ** -2);
  return rig.hand.joints.map((_, joint) => {
    equations.clear();
    solver.linearise(seen, equations, 0, 1e-9);
    equations.right[ROOT_UNKNOWNS + joint] = 1;
    const spread = Math.sqrt(equations.solve()[ROOT_UNKNOWNS + joint]);
    if (spread > UNOBSERVED_ABOVE) return 'unobserved';
    return spread < MEASURED_BELOW && isFlanked(rig, joint) ? 'measured' : 'inferred';
  });
}
