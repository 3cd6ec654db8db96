import { Workspace } from '../compute/workspace.ts';
import { MyoloomError } from '../core/errors.ts';
import type { InputInfo } from '../core/model-input.ts';
import type { RunOptions } from '../core/progress.ts';
import { type RecordingInfo, type Samples, sampleTime } from '../core/recording.ts';
import { range } from '../core/summary.ts';
import { Filter, zeroPhase } from '../signal/filter.ts';
import { lowPass } from '../signal/filter-design.ts';
import { windowEnd } from '../signal/frame-sampler.ts';
import { joinChunks } from '../signal/stage.ts';
import type { Frames } from './frames.ts';
import { EnvelopeStage } from './front-end.ts';
import type { JointColumn } from './joints.ts';
import { networkShape, type PoseModel } from './model.ts';
import type { NetworkShape, Runner } from './networks/network.ts';
import { networkOf } from './networks/registry.ts';
import { scaleAngles, scaleEmg } from './scaling.ts';

export interface PoseFrames {
  /** Seconds: the newest sample that each frame has seen. */
  time: Float64Array;
  /** One array a joint, in the training units. */
  angles: Float32Array[];
}

export interface DecodeOptions extends RunOptions {
  /** Runs the output filter (1 Hz, order 4, if the model has none) both ways. No live system can do this. */
  zeroPhase?: boolean;
}

/** Envelope frames to angles: scaling, the network in closed loop, and the output filter. */
class FrameDecoder {
  private readonly shape: NetworkShape;
  private readonly workspace: Workspace;
  readonly runner: Runner;
  private readonly start: Float32Array;
  private readonly filter?: Filter;
  private seen = 0;

  constructor(
    private readonly model: PoseModel,
    private readonly source: string,
    threads?: number,
  ) {
    const { network, weights, angleScaling, outputFilter } = model;
    this.shape = networkShape(model);
    this.workspace = new Workspace({ threads });
    this.start = scaleAngles(angleScaling, Float32Array.from(angleScaling.rest));
    this.runner = networkOf(network.kind).createRunner(network.spec, this.shape, weights, this.start, this.workspace);
    const sections = outputFilter && lowPass(outputFilter.order, outputFilter.hz, this.shape.frameRate);
    this.filter = sections && new Filter(this.shape.joints, { sections });
  }

  /** Overwrites `rows`. The output filter works on the distance from the starting pose, so it starts settled there. */
  decode(rows: Float32Array): Float32Array[] {
    const { channels, joints } = this.shape;
    const { start } = this;
    const count = rows.length / channels;
    const moved = range(joints).map(() => new Float32Array(count));
    scaleEmg(this.model.emgScaling, rows);
    for (let frame = 0; frame < count; frame++, this.seen++) {
      const output = this.runner.step(rows.subarray(frame * channels, (frame + 1) * channels));
      if (!output.every(Number.isFinite)) {
        const at = `${(this.seen / this.shape.frameRate).toFixed(2)} s`;
        throw new MyoloomError('numeric', `${this.source}: the closed loop diverged after ${at}; check the EMG's unit`);
      }
      for (let joint = 0; joint < joints; joint++) moved[joint][frame] = output[joint] - start[joint];
    }
    const { offsets, scales } = this.model.angleScaling;
    return (this.filter?.process(moved) ?? moved).map((values, joint) =>
      values.map((value) => offsets[joint] + scales[joint] * (value + start[joint])),
    );
  }

  close(): void {
    this.workspace.close();
  }
}

const FRAMES_AT_ONCE = 256;

/** Decodes a recording's frames from a cold start, and never looks at its angles. */
export function decodeFrames(model: PoseModel, frames: Frames, options: DecodeOptions): Float32Array[] {
  const { channels, joints, frameRate } = networkShape(model);
  const decoder = new FrameDecoder(
    options.zeroPhase ? { ...model, outputFilter: undefined } : model,
    frames.source,
    options.threads,
  );
  const chunks: Float32Array[][] = [];
  try {
    for (let from = 0; from < frames.count; from += FRAMES_AT_ONCE) {
      const to = Math.min(frames.count, from + FRAMES_AT_ONCE);
      chunks.push(decoder.decode(frames.emg.slice(from * channels, to * channels)));
      options.onProgress?.({ stage: 'Predicting', done: to, total: frames.count });
    }
  } finally {
    decoder.close();
  }
  const { order, hz } = model.outputFilter ?? { order: 4, hz: 1 };
  const angles = joinChunks(chunks, joints);
  return options.zeroPhase ? zeroPhase(angles, lowPass(order, hz, frameRate)) : angles;
}

/** EMG in, angles out, chunk by chunk. Chunks of any size give the table of `predictPose`, bit for bit. */
export class PoseDecoder {
  readonly joints: readonly JointColumn[];
  private readonly envelope: EnvelopeStage;
  private readonly frames: FrameDecoder;
  private seen = 0;

  /** `stream` describes the channels that `process` will be given; it is refused if it does not fit the model. */
  constructor(
    private readonly model: PoseModel,
    private readonly stream: InputInfo & Pick<RecordingInfo, 'start' | 'jumps'>,
    { threads = 1 }: Pick<RunOptions, 'threads'> = {},
  ) {
    this.joints = model.joints;
    this.envelope = new EnvelopeStage(model.input, model.frontEnd, stream);
    this.frames = new FrameDecoder(model, stream.source, threads);
  }

  /** Takes the next samples of every channel of the stream, and returns the frames that they complete. */
  process(chunk: readonly Samples[]): PoseFrames {
    const angles = this.frames.decode(this.envelope.process(chunk));
    const time = Float64Array.from(angles[0], () =>
      sampleTime(this.stream, windowEnd(this.seen++, this.model.frontEnd)),
    );
    return { time, angles };
  }

  /** Call while waiting for samples: it does ahead what the next frames need, which shortens their latency. */
  prepare(): void {
    this.frames.runner.prepare?.();
  }

  close(): void {
    this.frames.close();
  }
}
