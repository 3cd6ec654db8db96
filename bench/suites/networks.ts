// The 96-channel, 24-joint RPC-Net against numpy and PyTorch, through the code that `pose train` and `live` run.
import { type WorkspaceOptions, withWorkspace } from '../../src/compute/workspace.ts';
import { createRandom } from '../../src/core/random.ts';
import { median } from '../../src/core/summary.ts';
import type { NetworkShape, Weights } from '../../src/pose/networks/network.ts';
import { rpcModel, rpcNet } from '../../src/pose/networks/rpc-net.ts';
import { rpcSpec } from '../../src/pose/networks/rpc-spec.ts';
import { trainWindows } from '../../src/pose/networks/window-training.ts';
import { memberParameters, windowOf } from '../../src/pose/networks/windows.ts';
import { type BenchContext, type Measurement, runPeer, type Suite } from '../harness.ts';

const SHAPE: NetworkShape = { channels: 96, joints: 24, frameRate: 81.92 };
const SPEC = rpcSpec('rpc-net', SHAPE);
const MODEL = rpcModel(SPEC, SHAPE);
/** All work ahead comes round once in this many frames. */
const ROUND = 16;

function fillUniform(array: Float32Array): Float32Array {
  const random = createRandom(1, array.length);
  for (let i = 0; i < array.length; i++) array[i] = random.uniform();
  return array;
}

function freshWeights(): Weights {
  return withWorkspace({ threads: 1 }, (workspace) => {
    const parameters = memberParameters(workspace, MODEL, MODEL.members[0]);
    return Object.assign({}, ...MODEL.members.map(({ prefix }) => parameters.initialise(1, prefix).save(prefix)));
  });
}

/** `forward` is all the work of a frame, and `latency` the part that has to wait for the frame. */
function frameTimes(weights: Weights, threads: number): { forward: number; latency: number } {
  return withWorkspace({ threads }, (workspace) => {
    const runner = rpcNet.createRunner(SPEC, SHAPE, weights, new Float32Array(SHAPE.joints).fill(0.6), workspace);
    const emg = fillUniform(new Float32Array(ROUND * SHAPE.channels));
    const means: number[] = [];
    const latencies: number[] = [];
    for (let round = 0; round < 40; round++) {
      const begun = performance.now();
      for (let frame = 0; frame < ROUND; frame++) {
        const arrived = performance.now();
        runner.step(emg.subarray(frame * SHAPE.channels, (frame + 1) * SHAPE.channels));
        latencies.push(performance.now() - arrived);
        runner.prepare?.();
      }
      means.push((performance.now() - begun) / ROUND);
    }
    return { forward: median(means), latency: median(latencies) };
  });
}

/** A step of one sub-network, its batch's gathering included. Threads train different sub-networks, so time is shared out. */
function stepTime(options: WorkspaceOptions, batch: number, steps: number, subNetworks: number): number {
  return withWorkspace(options, (workspace) => {
    const count = batch * steps + windowOf(SPEC) - 1;
    const emg = fillUniform(workspace.f32(count * SHAPE.channels));
    const angles = fillUniform(workspace.f32(count * SHAPE.joints));
    const members = MODEL.members.slice(0, subNetworks);
    const laps: number[] = [];
    let last: { step: number; time: number } | undefined;
    const afterStep = (step: number): void => {
      const time = performance.now();
      if (last) laps.push((time - last.time) / (step - last.step) / members.length);
      last = { step, time };
    };
    const frames = { emg, angles, runs: [{ from: 0, to: count }] };
    trainWindows({ ...MODEL, members }, { ...SPEC.training, batch, epochs: 1 }, frames, {
      workspace,
      seed: 1,
      afterStep,
    });
    return median(laps);
  });
}

function run(context: BenchContext): Measurement[] {
  const { threads } = context;
  const peer = (name: string): number => runPeer<number>('networks.py', [name], context);
  const weights = freshWeights();
  const frame = frameTimes(weights, threads);
  const peerFrame = peer('forward');
  const oneCore = threads === 1 ? frame : frameTimes(weights, 1);
  const train10 = { ours: stepTime({ threads }, 10, 80, SHAPE.joints), peer: peer('train10') };
  const few = Math.min(SHAPE.joints, Math.max(4, 2 * threads));
  const withBlas = stepTime({ threads }, 2000, 10, few);
  const peerStep = peer('train2000');
  return [
    { name: 'forward', ours: frame.forward, peer: peerFrame, target: 2 },
    { name: 'latency', ours: frame.latency, peer: peerFrame, target: 4 },
    { name: 'train10', ...train10, target: 1.5 },
    { name: 'train2000', ours: withBlas, peer: peerStep, target: 0.9 },
    { name: 'train2000wasm', ours: stepTime({ threads, blas: false }, 2000, 8, few), peer: peerStep, target: 0.35 },
    {
      name: 'rpcRealTime',
      value: 1000 / SHAPE.frameRate / oneCore.forward,
      unit: 'x real time on one core',
      atLeast: 1,
    },
  ];
}

export const suite: Suite = {
  names: ['forward', 'latency', 'train10', 'train2000', 'train2000wasm', 'rpcRealTime'],
  run,
};
