import { withWorkspace } from '../../src/compute/workspace.ts';
import { createRandom } from '../../src/core/random.ts';

/** Smooth joints, and an envelope that is a noisy mix of where they are. */
export function syntheticFrames({ channels, joints }, count: number, key = 'train') {
  const mixing = createRandom(1, 'mix');
  const mix = Array.from({ length: channels }, () => Array.from({ length: joints }, () => mixing.uniform(-1, 1)));
  const random = createRandom(1, key);
  const phases = Array.from({ length: joints }, () => random.uniform(0, 6));
  const emg = new Float32Array(count * channels);
  const angles = new Float32Array(count * joints);
  for (let t = 0; t < count; t++) {
    const pose = phases.map((phase, joint) => Math.sin(t / (17 + 7 * joint) + phase));
    angles.set(pose, t * joints);
    for (const [channel, row] of mix.entries()) {
      emg[t * channels + channel] = row.reduce((sum, gain, joint) => sum + gain * pose[joint], random.normal(1, 0.1));
    }
  }
  return { emg, angles, runs: [{ from: 0, to: count }] };
}

export function trainOn(network, spec, shape, data, { threads = 1, blas = true, ...context } = {}) {
  return withWorkspace({ threads, blas }, (workspace) => {
    const frames = { ...data, emg: workspace.f32From(data.emg), angles: workspace.f32From(data.angles) };
    return network.train(spec, shape, frames, { workspace, seed: 1, afterStep() {}, ...context });
  });
}

/** One row a frame, in closed loop from a pose of 0.25. */
export function predictOn(network, spec, shape, weights, emg, { threads = 1, prepare = false } = {}): number[][] {
  return withWorkspace({ threads }, (workspace) => {
    const runner = network.createRunner(spec, shape, weights, new Float32Array(shape.joints).fill(0.25), workspace);
    return Array.from({ length: emg.length / shape.channels }, (_, t) => {
      const pose = [...runner.step(emg.subarray(t * shape.channels, (t + 1) * shape.channels))];
      if (prepare) runner.prepare?.();
      return pose;
    });
  });
}

export function largestGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  if (a.length !== b.length) return Infinity;
  return Array.from(a).reduce((top, value, i) => Math.max(top, Math.abs(value - b[i])), 0);
}

export function meanCorrelation(predicted: number[][], angles: Float32Array): number {
  const joints = predicted[0].length;
  const centred = (values) => {
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - mean);
  };
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  let total = 0;
  for (let joint = 0; joint < joints; joint++) {
    const a = centred(predicted.map((pose) => pose[joint]));
    const b = centred(predicted.map((_, t) => angles[t * joints + joint]));
    total += dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
  }
  return total / joints;
}
