import { type AdamKernels, adamKernels } from '../compute/generated/adam.ts';
import { matrixKernels } from '../compute/generated/matrix.ts';
import type { Call, Planner, Task } from '../compute/workspace.ts';
import type { Graph } from './graph.ts';
import { type Parameters, storedArray } from './parameters.ts';

/** The defaults are PyTorch's. */
export interface AdamOptions {
  rate: number;
  beta1?: number;
  beta2?: number;
  epsilon?: number;
  /** Decoupled, as in AdamW. */
  weightDecay?: number;
  /** A gradient with a larger norm is scaled down to it. */
  clipNorm?: number;
}

/** Step `step`, from 1, moves a weight by `rate * mean / (sqrt(square) + epsilon)` with these two. */
export function correctedForBias(options: AdamOptions, step: number): { rate: number; epsilon: number } {
  const { rate, beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8 } = options;
  const root = Math.sqrt(1 - beta2 ** step);
  return { rate: (rate * root) / (1 - beta1 ** step), epsilon: epsilon * root };
}

const PIECE = 1 << 15;

/** Adam and AdamW, as in PyTorch. */
export class Adam {
  /** Steps taken. */
  steps = 0;
  readonly mean: Float32Array;
  readonly square: Float32Array;
  private readonly plan: Planner<AdamKernels>;
  private readonly pieces: { at: number; count: number }[] = [];
  private readonly squares: Float32Array;

  constructor(
    readonly parameters: Parameters,
    private readonly options: AdamOptions,
  ) {
    const { workspace, trained } = parameters;
    this.mean = workspace.f32(trained);
    this.square = workspace.f32(trained);
    this.plan = workspace.planner(adamKernels);
    for (let first = 0; first < trained; first += PIECE) {
      this.pieces.push({ at: 4 * first, count: Math.min(PIECE, trained - first) });
    }
    this.squares = workspace.f32(this.pieces.length);
  }

  /** Runs the graphs, which are shards of one batch, side by side, and moves the weights by their summed gradient. */
  step(graphs: readonly Graph[], rate = this.options.rate): void {
    const { workspace } = this.parameters;
    workspace.parallel(graphs.map(({ step }) => step));
    const [total, ...others] = graphs.map(({ gradients }) => gradients.byteOffset);
    const axpy = others.length > 0 ? workspace.planner(matrixKernels).axpy : undefined;
    const sums = this.pieces.map(({ at, count }) =>
      axpy ? others.map((from) => axpy(total + at, from + at, 1, count)) : [],
    );
    const { clipNorm } = this.options;
    if (clipNorm === undefined) {
      workspace.parallel(this.update(total, rate, 1).map((call, piece) => [...sums[piece], call]));
      return;
    }
    const measure = ({ at, count }: { at: number; count: number }, piece: number): Task => [
      ...sums[piece],
      this.plan.sumSquares(this.squares.byteOffset + 4 * piece, total + at, count),
    ];
    workspace.parallel(this.pieces.map(measure));
    const norm = Math.sqrt(this.squares.reduce((sum, value) => sum + value, 0));
    workspace.parallel(this.update(total, rate, Math.min(1, clipNorm / (norm + 1e-6))).map((call) => [call]));
  }

  /** Counts a step, and gives the calls that apply `gain` times the gradient at an address. */
  update(gradient: number, rate = this.options.rate, gain = 1): Call[] {
    const { beta1 = 0.9, beta2 = 0.999, weightDecay = 0 } = this.options;
    const corrected = correctedForBias({ ...this.options, rate }, ++this.steps);
    const settings = [corrected.rate, corrected.epsilon, 1 - beta1, 1 - beta2, 1 - rate * weightDecay, gain] as const;
    const [values, mean, square] = [this.parameters.values, this.mean, this.square].map((array) => array.byteOffset);
    return this.pieces.map(({ at, count }) =>
      this.plan.adam(values + at, gradient + at, mean + at, square + at, count, ...settings),
    );
  }

  /** The weights and both moments, for a checkpoint. */
  save(prefix = ''): Record<string, Float32Array> {
    const moments = { [`${prefix}adam.mean`]: this.mean.slice(), [`${prefix}adam.square`]: this.square.slice() };
    return { ...this.parameters.save(prefix), ...moments };
  }

  load(tensors: Record<string, unknown>, steps: number, prefix = ''): void {
    this.parameters.load(tensors, prefix);
    this.mean.set(storedArray(tensors, `${prefix}adam.mean`, this.mean.length));
    this.square.set(storedArray(tensors, `${prefix}adam.square`, this.square.length));
    this.steps = steps;
  }
}
