import { createRandom } from '../core/random.ts';
import { FINGERS, type Hand } from '../hand/model.ts';
import { MUSCLE_NAMES, type MuscleName } from './anatomy.ts';

/** Per cent of each muscle's greatest force. */
type Synergy = Partial<Record<MuscleName, number>>;
/** How far from rest a joint moves, in degrees, and what holds it there. */
type Direction = [degrees: number, synergy: Synergy];
type Action = [positive: Direction, negative: Direction];

const [FCR, FCU, PL, PT, BR, FPL] = [
  'flexor carpi radialis',
  'flexor carpi ulnaris',
  'palmaris longus',
  'pronator teres',
  'brachioradialis',
  'flexor pollicis longus',
] as const;
const [ECRL, ECRB, ECU, APL, EPL, EI] = [
  'extensor carpi radialis longus',
  'extensor carpi radialis brevis',
  'extensor carpi ulnaris',
  'abductor pollicis longus',
  'extensor pollicis longus',
  'extensor indicis',
] as const;

function fingerActions(finger: (typeof FINGERS)[number]): [string, Action][] {
  const superficial = `flexor digitorum superficialis ${finger}` as const;
  const deep = `flexor digitorum profundus ${finger}` as const;
  const extensor = finger === 'little' ? 'extensor digiti minimi' : (`extensor digitorum ${finger}` as const);
  const own = finger === 'index' ? 1 : 0;
  // The wrist's muscles hold it still against the pull of the fingers' long tendons.
  // biome-ignore format: a table
  return [
    [`${finger}_mcp_flex`, [[50, { [superficial]: 11, [deep]: 3, [ECRB]: 1 }], [40, { [extensor]: 16, [EI]: 14 * own, [FCU]: 1 }]]],
    [`${finger}_pip_flex`, [[60, { [superficial]: 7, [deep]: 7, [extensor]: 2, [ECRB]: 1 }], [30, { [extensor]: 6, [EI]: 9 * own }]]],
    [`${finger}_dip_flex`, [[40, { [deep]: 8, [ECU]: 0.5 }], [15, { [extensor]: 1 }]]],
    // Muscles inside the hand spread the fingers. The forearm shows only what the long ones do to help.
    [`${finger}_mcp_abd`, [[15, { [extensor]: 5 * own, [superficial]: 2 }], [12, { [extensor]: 5 * (1 - own), [EI]: 5 * own }]]],
  ];
}

// biome-ignore format: a table
const ACTIONS = new Map<string, Action>([
  ['wrist_pron', [[70, { [PT]: 20, [FCR]: 4, [BR]: 2 }], [70, { supinator: 22, [BR]: 4, [EPL]: 3 }]]],
  ['wrist_flex', [[55, { [FCR]: 16, [FCU]: 14, [PL]: 14 }], [50, { [ECRB]: 20, [ECRL]: 14, [ECU]: 13, 'extensor digitorum middle': 4 }]]],
  ['wrist_abd', [[18, { [ECRL]: 14, [FCR]: 7, [APL]: 12, [ECRB]: 5 }], [30, { [ECU]: 18, [FCU]: 13 }]]],
  ['thumb_cmc_flex', [[25, { [FPL]: 4, [PL]: 2 }], [30, { [APL]: 12, [EPL]: 7, [ECU]: 4 }]]],
  ['thumb_cmc_abd', [[28, { [APL]: 16, [PL]: 5, [ECU]: 3 }], [22, { [EPL]: 8, [FPL]: 4, [FCU]: 2 }]]],
  ['thumb_mcp_flex', [[35, { [FPL]: 6 }], [20, { [EPL]: 5 }]]],
  ['thumb_ip_flex', [[45, { [FPL]: 12, [ECRB]: 1 }], [25, { [EPL]: 9 }]]],
  ...FINGERS.flatMap(fingerActions),
]);

/** One person's way of holding joints away from rest, on one day. */
export class Synergies {
  /** For each joint and direction, each muscle's share of its greatest force for one degree. */
  private readonly weights: Float64Array[][];

  constructor(hand: Hand, seed: number, session: number) {
    const cocontraction = createRandom(seed, 'cocontraction').uniform(0.08, 0.2);
    this.weights = hand.joints.map(({ name }) => {
      const action = ACTIONS.get(name.replace('angle_', '')) ?? [];
      const [habit, day] = [createRandom(seed, 'habit', name), createRandom(seed, 'day', session, name)];
      return action.map(([degrees, agonists], direction) =>
        Float64Array.from(MUSCLE_NAMES, (muscle) => {
          const percent = (agonists[muscle] ?? 0) + cocontraction * (action[1 - direction][1][muscle] ?? 0);
          return (percent / 100 / degrees) * Math.exp(habit.normal(0, 0.25) + day.normal(0, 0.08));
        }),
      );
    });
  }

  /** Adds the forces that hold one joint this far from rest. */
  add(forces: Float64Array, joint: number, degrees: number): void {
    const weights = this.weights[joint][degrees > 0 ? 0 : 1];
    if (!weights) return;
    const size = Math.abs(degrees);
    for (let muscle = 0; muscle < forces.length; muscle++) forces[muscle] += size * weights[muscle];
  }
}
