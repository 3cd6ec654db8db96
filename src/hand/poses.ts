import type { Hand } from './model.ts';

export interface HandPose {
  name: string;
  /** Degrees by joint name. Joints that are not named stay at rest. */
  targets: Record<string, number>;
}

function pose(name: string, targets: Record<string, number>): HandPose {
  const entries = Object.entries(targets).map(([joint, degrees]) => [`angle_${joint}`, degrees]);
  return { name, targets: Object.fromEntries(entries) };
}

function lastThreeFingers(mcp: number, pip: number, dip: number, spread: number): Record<string, number> {
  return Object.fromEntries(
    ['middle', 'ring', 'little'].flatMap((finger, place) => [
      [`${finger}_mcp_flex`, mcp],
      [`${finger}_pip_flex`, pip],
      [`${finger}_dip_flex`, dip],
      // Fingers fan out as they open, and turn towards the thumb as they close.
      [`${finger}_mcp_abd`, -spread * (place + 0.5)],
      [`${finger}_mcp_roll`, spread * (place + 0.5)],
    ]),
  );
}

/** The 16 poses of both papers' protocol. The papers name them; the angles are ours. */
// biome-ignore format: a row for each pose
export const PROTOCOL_POSES: readonly HandPose[] = [
  pose('wrist_flexion', { wrist_flex: 55, wrist_abd: -5, wrist_pron: -6 }),
  pose('wrist_extension', { wrist_flex: -50, wrist_abd: 5, wrist_pron: 6 }),
  pose('wrist_adduction', { wrist_abd: -30, wrist_pron: -8 }),
  pose('wrist_abduction', { wrist_abd: 18, wrist_pron: 8 }),
  pose('index_mcp_flexion', { index_mcp_flex: 75, index_mcp_roll: 5 }),
  pose('index_mcp_extension', { index_mcp_flex: -15, index_mcp_roll: -3 }),
  pose('index_pip_flexion', { index_pip_flex: 90, index_dip_flex: 55 }),
  pose('index_pip_extension', { index_pip_flex: 0, index_dip_flex: 0 }),
  pose('fingers_flexion', lastThreeFingers(70, 85, 50, -3)),
  pose('fingers_extension', lastThreeFingers(-10, 2, 0, 4)),
  pose('index_middle_adduction', { index_mcp_abd: -8, middle_mcp_abd: 6 }),
  pose('index_middle_abduction', { index_mcp_abd: 18, middle_mcp_abd: -12 }),
  pose('thumb_flexion', { thumb_cmc_flex: 35, thumb_mcp_flex: 50, thumb_ip_flex: 60, thumb_ip_abd: 4 }),
  pose('thumb_extension', { thumb_cmc_flex: -20, thumb_mcp_flex: -5, thumb_ip_flex: -10, thumb_ip_abd: -3 }),
  pose('thumb_adduction', { thumb_cmc_abd: -22, thumb_mcp_abd: -8 }),
  pose('thumb_abduction', { thumb_cmc_abd: 28, thumb_mcp_abd: 12 }),
];

/** Degrees in the order of `hand.joints`. */
export function poseAngles(hand: Hand, { targets }: HandPose): number[] {
  return hand.joints.map((joint) => targets[joint.name] ?? joint.rest);
}
