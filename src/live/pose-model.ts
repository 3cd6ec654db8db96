import type { LiveFrame } from '../devices/outputs/output.ts';
import { PoseDecoder } from '../pose/decoder.ts';
import { networkShape, type PoseModel } from '../pose/model.ts';
import { poseHeader, poseRows } from '../pose/table.ts';
import type { LiveDecoder, LiveModel } from './decoder.ts';

type PoseFrame = Extract<LiveFrame, { kind: 'pose' }>;

export function livePose(model: PoseModel): LiveModel {
  return {
    kind: 'pose',
    input: model.input,
    decoderFor(stream, options): LiveDecoder<PoseFrame> {
      const decoder = new PoseDecoder(model, stream, options);
      const names = model.joints.map(({ name }) => name);
      const units = model.joints.map(({ unit }) => unit);
      const simulated = Boolean(stream.simulated || model.training.simulated);
      return {
        info: { kind: 'pose', names, units, rate: networkShape(model).frameRate, simulated },
        header: poseHeader(model.joints),
        row: ({ time, angles }) => [time, ...angles],
        process: ({ data }) =>
          Array.from(poseRows(decoder.process(data)), ([time, ...angles]) => ({ kind: 'pose', time, angles })),
        prepare: () => decoder.prepare(),
        close: () => decoder.close(),
      };
    },
  };
}
