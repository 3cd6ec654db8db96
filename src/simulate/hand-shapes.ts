import { oneOf } from '../core/errors.ts';
import { FINGERS } from '../hand/model.ts';
import { type HandPose, PROTOCOL_POSES } from '../hand/poses.ts';

type Angles = Record<string, number>;

function fingers(which: readonly string[], mcp: number, pip: number, dip: number): Angles {
  return Object.assign(
    {},
    ...which.map((name) => ({ [`${name}_mcp_flex`]: mcp, [`${name}_pip_flex`]: pip, [`${name}_dip_flex`]: dip })),
  );
}

const thumb = (abd: number, cmc: number, mcp: number, ip: number): Angles => ({
  thumb_cmc_abd: abd,
  thumb_cmc_flex: cmc,
  thumb_mcp_flex: mcp,
  thumb_ip_flex: ip,
});

const FIST = { ...fingers(FINGERS, 80, 95, 55), ...thumb(10, 30, 45, 45), wrist_flex: -15 };
const PINCH = { ...fingers(['index'], 50, 50, 30), ...thumb(20, 25, 25, 35), wrist_flex: -8 };

/** The gestures of the papers that are not among the 16 poses. The papers name them; the angles are ours. */
const GESTURES: Record<string, Angles> = {
  rest: {},
  power_grasp: FIST,
  hand_closing: FIST,
  hand_open: { ...fingers(FINGERS, -10, 0, 0), ...thumb(15, -15, -5, -5), index_mcp_abd: 12, little_mcp_abd: -18 },
  fine_pinch: PINCH,
  one_finger_pinch: PINCH,
  three_finger_pinch: { ...PINCH, ...fingers(['middle'], 55, 50, 30) },
  lateral_grasp: { ...fingers(FINGERS, 50, 65, 30), ...thumb(-18, 10, 30, 55) },
  index_pointing: { ...FIST, ...fingers(['index'], -5, 0, 0), wrist_flex: -5 },
  pronation: { wrist_pron: 70 },
  supination: { wrist_pron: -70 },
  radial_deviation: { wrist_abd: 18 },
  ulnar_deviation: { wrist_abd: -30 },
};

const SHAPES: readonly HandPose[] = [
  ...Object.entries(GESTURES).map(([name, angles]) => ({
    name,
    targets: Object.fromEntries(Object.entries(angles).map(([joint, degrees]) => [`angle_${joint}`, degrees])),
  })),
  ...PROTOCOL_POSES,
];

/** Every pose and gesture that the simulated person knows. */
export const SHAPE_NAMES: readonly string[] = SHAPES.map(({ name }) => name);

/** Letter case does not count, and a space or hyphen may stand for an underscore. */
export function handShape(name: string): HandPose {
  return SHAPES[SHAPE_NAMES.indexOf(oneOf('a gesture', name.trim().replace(/[\s-]+/g, '_'), SHAPE_NAMES))];
}
