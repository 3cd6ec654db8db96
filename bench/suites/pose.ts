import { mean } from '../../src/core/summary.ts';
import { runPeer, type Suite } from '../harness.ts';
import { ninaproPath, scoreNinapro } from '../ninapro.ts';

export const suite: Suite = {
  names: ['poseTraining', 'mpcc'],
  slow: true,
  async run(context) {
    const ours = [];
    for (const subject of [1, 2, 3, 4]) ours.push(await scoreNinapro(subject, 'default', context));
    const peer = runPeer<{ milliseconds: number; mpcc: number }>('pose_gru.py', [ninaproPath(1, context)], context);
    return [
      { name: 'poseTraining', ours: ours[0].milliseconds, peer: peer.milliseconds, target: 1 },
      { name: 'mpcc', value: mean(ours.slice(0, 3).map(({ mpcc }) => mpcc)), unit: 'mean of S1 to S3', atLeast: 0.89 },
      ...ours.map(({ mpcc }, index) => ({ name: `mpccS${index + 1}`, value: mpcc, unit: 'r', atLeast: 0.85 })),
      { name: 'mpccPeerS1', value: peer.mpcc, unit: "r of the peer's GRU" },
    ];
  },
};
