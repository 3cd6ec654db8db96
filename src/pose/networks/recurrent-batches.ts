import { createRandom, type Random } from '../../core/random.ts';
import type { NetworkShape, TrainingFrames } from './network.ts';
import type { RecurrentSpec } from './recurrent-graph.ts';

const NOISE_VALUES = 1 << 16;

/** Draws augmented sequences from the training runs, which are joined end to end into a loop. */
export class SequenceSampler {
  /** The loop: the number of each of its frames. */
  private readonly loop: Int32Array;
  /** For each frame of the loop, the mean EMG of the span that ends there. */
  private readonly means: Float32Array;
  /** Normal draws, read from random places: drawing one for each value would cost more than the network. */
  private readonly noise: Float32Array;

  constructor(
    private readonly spec: RecurrentSpec,
    private readonly shape: NetworkShape,
    private readonly frames: TrainingFrames,
    seed: number,
  ) {
    const { channels } = shape;
    this.loop = new Int32Array(frames.runs.reduce((count, { from, to }) => count + to - from, 0));
    this.means = new Float32Array(this.loop.length * channels);
    let place = 0;
    for (const { from, to } of frames.runs) {
      for (let frame = from; frame < to; frame++, place++) {
        this.loop[place] = frame;
        for (let back = 0; back < spec.span; back++) {
          const row = Math.max(from, frame - back) * channels;
          for (let c = 0; c < channels; c++) this.means[place * channels + c] += frames.emg[row + c] / spec.span;
        }
      }
    }
    const random = createRandom(seed, 'value noise');
    this.noise = Float32Array.from({ length: NOISE_VALUES + 2 * channels }, () =>
      random.normal(0, spec.training.valueNoise),
    );
  }

  fill(input: Float32Array, target: Float32Array, random: Random): void {
    const { loop, means, noise } = this;
    const { angles } = this.frames;
    const { channels, joints } = this.shape;
    const { span, training } = this.spec;
    const shifts = new Float32Array(channels);
    const playback = (): ((step: number, spansBack: number) => number) => {
      const start = loop.length + random.below(loop.length);
      const stride = span * Math.exp(random.uniform(-training.tempo, training.tempo));
      return (step, spansBack) => Math.round(start + (2 * step + 1 - spansBack) * stride) % loop.length;
    };

    for (let sequence = 0; sequence < training.sequences; sequence++) {
      const [main, other] = [playback(), playback()];
      const blend = random.uniform(0, training.blend);
      const kept = 1 - blend;
      const effort = random.normal(0, training.effortNoise);
      for (let c = 0; c < channels; c++) shifts[c] = random.normal(effort, training.channelNoise);
      for (let step = 0; step < training.length; step++) {
        const row = step * training.sequences + sequence;
        for (let back = 0; back < 2; back++) {
          const [a, b] = [main(step, back) * channels, other(step, back) * channels];
          const [to, drawn] = [(2 * row + back) * channels, random.below(NOISE_VALUES)];
          for (let c = 0; c < channels; c++) {
            input[to + c] = kept * means[a + c] + blend * means[b + c] + shifts[c] + noise[drawn + c];
          }
        }
        // The output is a mean over two spans, which lags by one: so the network aims one span ahead.
        const [a, b] = [loop[main(step, -1)] * joints, loop[other(step, -1)] * joints];
        for (let j = 0; j < joints; j++) target[row * joints + j] = kept * angles[a + j] + blend * angles[b + j];
      }
    }
  }
}
