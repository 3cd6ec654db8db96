import type { Workspace } from '../compute/workspace.ts';
import { MyoloomError } from '../core/errors.ts';
import { createRandom } from '../core/random.ts';

/** Uniform between `-bound` and `bound`, or one value throughout. */
export type Initial = { bound: number } | { value: number };

export interface ParameterShape {
  name: string;
  length: number;
  initial: Initial;
  /** Stored with the weights but not trained, as the running mean of a batch norm. */
  fixed?: boolean;
}

/** PyTorch's default for the weights and the bias of a layer with this many inputs to each output. */
export function byFanIn(inputs: number): Initial {
  return { bound: 1 / Math.sqrt(inputs) };
}

/** The named float32 array of a model or checkpoint, if it has the length that the network needs and is finite. */
export function storedArray(tensors: Record<string, unknown>, name: string, length: number): Float32Array {
  const tensor = tensors[name];
  const fault = (cause: string): MyoloomError =>
    new MyoloomError('input', `the stored weights do not fit the network: ${name} ${cause}`);
  if (!(tensor instanceof Float32Array)) throw fault('is missing');
  if (tensor.length !== length) throw fault(`has ${tensor.length} values where ${length} are needed`);
  for (let i = 0; i < length; i++) if (!Number.isFinite(tensor[i])) throw fault(`holds ${tensor[i]}`);
  return tensor;
}

const ALIGNMENT = 16;

/** A network's weights in one flat buffer, the trained ones first. */
export class Parameters {
  readonly values: Float32Array;
  /** How much of `values` is trained, padding included. A gradient has this length. */
  readonly trained: number = 0;
  private readonly places = new Map<string, { offset: number; length: number }>();

  constructor(
    readonly workspace: Workspace,
    readonly shapes: readonly ParameterShape[],
  ) {
    let offset = 0;
    for (const { name, length, fixed } of shapes.toSorted((a, b) => Number(!!a.fixed) - Number(!!b.fixed))) {
      this.places.set(name, { offset, length });
      offset += Math.ceil(length / ALIGNMENT) * ALIGNMENT;
      if (!fixed) this.trained = offset;
    }
    this.values = workspace.f32(offset);
  }

  /** The number of trained weights. */
  get count(): number {
    return this.shapes.reduce((sum, { length, fixed }) => sum + (fixed ? 0 : length), 0);
  }

  /** One parameter's part of the values, or of any buffer that is laid out like them. */
  view(name: string, flat: Float32Array = this.values): Float32Array {
    const place = this.places.get(name);
    if (!place) throw new Error(`there is no parameter ${name}`);
    return flat.subarray(place.offset, place.offset + place.length);
  }

  initialise(seed: number, ...keys: (string | number)[]): this {
    for (const { name, initial } of this.shapes) {
      const view = this.view(name);
      if ('value' in initial) view.fill(initial.value);
      else {
        const random = createRandom(seed, ...keys, name);
        for (let i = 0; i < view.length; i++) view[i] = random.uniform(-initial.bound, initial.bound);
      }
    }
    return this;
  }

  /** Copies, outside the workspace, by name. */
  save(prefix = ''): Record<string, Float32Array> {
    return Object.fromEntries(this.shapes.map(({ name }) => [prefix + name, this.view(name).slice()]));
  }

  /** Throws if a tensor is missing, of the wrong length or not finite. */
  load(tensors: Record<string, unknown>, prefix = ''): this {
    for (const { name, length } of this.shapes) this.view(name).set(storedArray(tensors, prefix + name, length));
    return this;
  }
}
