import { NormalEquations } from './normal-equations.ts';
import { PoseSolver, ROOT_UNKNOWNS } from './pose-solver.ts';
import type { Rig } from './rig.ts';

/**
 * - `measured`: the markers settle the angle
 * - `inferred`: they narrow it down, and what hands usually do settles the rest
 * - `unobserved`: they say nothing of it, so it stays at rest
 */
export type JointState = 'measured' | 'inferred' | 'unobserved';

// Standard deviations in degrees: of an angle before any marker is seen, and after seeing each marker to 1 mm.
const UNSEEN = 30;
const MEASURED_BELOW = 8;
const UNOBSERVED_ABOVE = 28;

/** How much a marker set says about each angle of a relaxed hand. */
export function jointStates(rig: Omit<Rig, 'terms'>): JointState[] {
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
    return spread < MEASURED_BELOW ? 'measured' : 'inferred';
  });
}
