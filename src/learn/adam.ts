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

type Settings = [rate: number, epsilon: number, rest1: number, rest2: number, shrink: number];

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

  /** Counts a step, and gives the calls that apply `gain` times the gradient at an address. They may run side by side. */
  update(gradient: number, rate = this.options.rate, gain = 1): Call[] {
    const settings = this.nextSettings(rate);
    return this.pieces.map(({ at, count }) => this.applying(gradient, at, count, settings, gain));
  }

  /** As `update`, for a `factored` graph whose `step` has been recorded. */
  updateFactored({ gradients, factors }: Graph): Call[] {
    const settings = this.nextSettings(this.options.rate);
    const calls: Call[] = [];
    const { values, trained } = this.parameters;
    let next = 0;
    const applyUpTo = (end: number): void => {
      for (; next < end; next += Math.min(4 * PIECE, end - next)) {
        calls.push(this.applying(gradients.byteOffset, next, Math.min(PIECE, (end - next) / 4), settings, 1));
      }
    };
    const inOrder = [...(factors?.values() ?? [])].sort((a, b) => a.weight.data.byteOffset - b.weight.data.byteOffset);
    for (const { weight, x, dy } of inOrder) {
      const at = weight.data.byteOffset - values.byteOffset;
      applyUpTo(at);
      const arrays = [weight.data.byteOffset, this.mean.byteOffset + at, this.square.byteOffset + at] as const;
      const product = [dy, x.data.byteOffset, x.rows, weight.rows, weight.columns] as const;
      const height = 4 * Math.ceil(PIECE / weight.columns);
      for (let first = 0; first < weight.rows; first += height) {
        const last = Math.min(weight.rows, first + height);
        calls.push(this.plan.adamOfProduct(...arrays, ...product, first, last, ...settings));
      }
      next = at + 16 * Math.ceil(weight.data.length / 4);
    }
    applyUpTo(4 * trained);
    return calls;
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

  /** With the bias corrections folded into the rate and epsilon. */
  private nextSettings(rate: number): Settings {
    const { beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8, weightDecay = 0 } = this.options;
    const step = ++this.steps;
    const root = Math.sqrt(1 - beta2 ** step);
    return [(rate * root) / (1 - beta1 ** step), epsilon * root, 1 - beta1, 1 - beta2, 1 - rate * weightDecay];
  }

  private applying(gradient: number, at: number, count: number, settings: Settings, gain: number): Call {
    const { parameters, mean, square } = this;
    const values = parameters.values.byteOffset + at;
    return this.plan.adam(
      values,
      gradient + at,
      mean.byteOffset + at,
      square.byteOffset + at,
      count,
      ...settings,
      gain,
    );
  }
}
