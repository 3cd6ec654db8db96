import { mean, median, sum } from '../../src/core/summary.ts';
import { simulateUnits } from '../../src/simulate/units.ts';
import { compareUnits } from '../../src/units/agreement.ts';
import { applyUnits } from '../../src/units/apply.ts';
import { decompose } from '../../src/units/decompose.ts';
import type { Decomposition } from '../../src/units/decomposition.ts';
import { measureUnits } from '../../src/units/measures.ts';
import type { Suite } from '../harness.ts';

/** Never tune on these. Seeds 1 to 3 are for that. */
const SEEDS = [101, 102, 103, 104, 105];

/** How many units the saved filters find accurately in another contraction of the same person. */
function foundAgain(saved: Decomposition, seed: number, force: number): number {
  const { recording, units } = simulateUnits({ seed, trial: 2, seconds: 15, force, snr: 20 });
  const [found, known] = [applyUnits(saved, recording).units, units].map((side) => side.map((unit) => unit.discharges));
  return compareUnits(found, known, recording).accurate;
}

export const suite: Suite = {
  names: ['decompose-accuracy'],
  slow: true,
  run({ threads }) {
    const runs = SEEDS.map((seed) => {
      const { recording, units: truth } = simulateUnits({ seed, seconds: 30, force: 30, snr: 20 });
      const result = decompose(recording, { threads });
      const [found, known] = [result.units, truth].map((units) => units.map(({ discharges }) => discharges));
      const { matches, ...counts } = compareUnits(found, known, recording);
      const velocityErrors = measureUnits(recording, result)
        .map(({ velocity }, unit) => Math.abs(velocity / truth[matches[unit].reference ?? -1]?.velocity - 1))
        .filter(Number.isFinite);
      const again = {
        sameForce: foundAgain(result, seed, 30),
        higherForce: foundAgain(result, seed, 40),
        onePass: foundAgain(decompose(recording, { threads, passes: 1 }), seed, 30),
      };
      const run = { ...counts, active: truth.length, accepted: found.length, ...again };
      console.error(`seed ${seed}: ${JSON.stringify(run)}`);
      return { ...run, velocityErrors };
    });
    const accepted = sum(runs.map((run) => run.accepted));
    const wrong = sum(runs.map((run) => run.false + run.duplicate));
    const errors = runs.flatMap((run) => run.velocityErrors);
    const unit = 'simulated units';
    return [
      { name: 'decompose-active-units', value: Math.min(...runs.map((run) => run.active)), unit, atLeast: 100 },
      { name: 'decompose-accurate-units', value: mean(runs.map((run) => run.accurate)), unit, atLeast: 15 },
      { name: 'decompose-accepted-units', value: accepted / runs.length, unit },
      { name: 'decompose-false-or-duplicate', value: (100 * wrong) / accepted, unit: '%', atMost: 10 },
      { name: 'decompose-found-again', value: mean(runs.map((run) => run.sameForce)), unit },
      { name: 'decompose-found-again-in-one-pass', value: mean(runs.map((run) => run.onePass)), unit },
      { name: 'decompose-found-again-at-higher-force', value: mean(runs.map((run) => run.higherForce)), unit },
      { name: 'decompose-units-with-velocity', value: (100 * errors.length) / accepted, unit: '%' },
      { name: 'decompose-velocity-error', value: 100 * median(errors), unit: '%, median' },
    ];
  },
};
