// Static automatic differentiation. Building a graph writes down its kernel calls once; a step replays them.
import { type LayersKernels, layersKernels } from '../compute/generated/layers.ts';
import { type MatrixKernels, matrixKernels } from '../compute/generated/matrix.ts';
import { type Matrix, matrixOf } from '../compute/matrix.ts';
import type { Call, Planner, Task, Workspace } from '../compute/workspace.ts';
import { type Initial, type ParameterShape, Parameters } from './parameters.ts';

/** A contiguous matrix in a graph. */
export interface Value extends Matrix {
  /** Absent where nothing trained lies upstream, and in a graph that does not train. Reshaped views share it. */
  slope?: { data?: Float32Array; written: boolean };
}

export interface GraphOptions {
  /** Records a backward pass, applies dropout, and normalises by the batch. */
  training?: boolean;
  /** Which of several graphs on the same parameters this is. Each has its own dropout; 0 keeps running statistics. */
  replica?: number;
  /**
   * Leaves the weight gradient of a dense layer of few rows as `factors`, for `Adam.updateFactored` to multiply out as it goes.
   * No dense layer may then be used twice.
   */
  factored?: boolean;
}

/** A weight's gradient as dyᵀ x. */
export interface Factors {
  weight: Value;
  x: Value;
  dy: number;
}

/** Kernels may write up to a vector past the end of a value. */
const SPARE = 4;

/**
 * An operation makes its result with `result`, adds its calls with `emit`, and in `onBackward` emits the calls that
 * add the result's `gradient` into its inputs'. It may overwrite the result's gradient, which nothing reads later.
 */
export class Graph {
  readonly workspace: Workspace;
  readonly training: boolean;
  readonly replica: number;
  readonly layers: Planner<LayersKernels>;
  readonly matrix: Planner<MatrixKernels>;
  /** Laid out like the parameters. Each backward pass overwrites it. */
  readonly gradients: Float32Array;
  /** The key of the dropout masks. */
  readonly key: Int32Array;
  readonly forward: Call[] = [];
  /** The parameters that this graph uses. */
  readonly shapes: ParameterShape[] = [];
  /** By the layer's name, in a `factored` graph. */
  readonly factors?: Map<string, Factors>;
  private readonly parameters?: Parameters;
  private readonly named = new Map<string, Value>();
  private readonly reversals: (() => void)[] = [];
  private calls = this.forward;

  /** On a bare workspace, the graph only finds out which parameters it needs: see `parametersOf`. */
  constructor(source: Parameters | Workspace, { training = false, replica = 0, factored = false }: GraphOptions = {}) {
    this.parameters = source instanceof Parameters ? source : undefined;
    this.workspace = source instanceof Parameters ? source.workspace : source;
    this.training = training;
    this.replica = replica;
    if (factored) this.factors = new Map();
    this.layers = this.workspace.planner(layersKernels);
    this.matrix = this.workspace.planner(matrixKernels);
    this.gradients = this.workspace.f32(training ? (this.parameters?.trained ?? 0) : 0);
    this.key = this.workspace.i32(1);
    if (training) this.emit(this.layers.advanceKey(this.key.byteOffset));
  }

  /** The forward and the backward pass as one task. Nothing can be added to the graph after this. */
  get step(): Task {
    if (!this.training) throw new Error('this graph does not train');
    if (this.calls === this.forward) {
      this.calls = [...this.forward];
      for (const reverse of this.reversals.toReversed()) reverse();
    }
    return this.calls;
  }

  /** Every pass has new dropout masks. Set this before each step to make them depend on the step alone. */
  reseed(bits: number): void {
    this.key[0] = bits;
  }

  /** A matrix for the caller to fill. It has no gradient. */
  input(rows: number, columns: number): Value {
    return matrixOf(this.buffer(rows * columns), rows, columns);
  }

  /** The same name gives the same parameter. */
  parameter(name: string, rows: number, columns: number, initial: Initial, fixed = false): Value {
    let value = this.named.get(name);
    if (!value) {
      this.shapes.push({ name, length: rows * columns, initial, fixed });
      value = matrixOf(this.parameters?.view(name) ?? this.buffer(rows * columns), rows, columns);
      if (this.training && !fixed) value.slope = { data: this.parameters?.view(name, this.gradients), written: false };
      this.named.set(name, value);
    }
    if (value.data.length !== rows * columns) throw new Error(`parameter ${name} is not ${rows} x ${columns}`);
    return value;
  }

  /** A new value computed from `inputs`. */
  result(rows: number, columns: number, inputs: readonly Value[]): Value {
    const value = this.input(rows, columns);
    if (inputs.some(({ slope }) => slope)) value.slope = { written: false };
    return value;
  }

  /** Working memory for an operation. */
  buffer(length: number): Float32Array {
    return this.workspace.f32(length + SPARE).subarray(0, length);
  }

  /** Adds to the forward pass, or inside `onBackward` to the backward pass. */
  emit(...calls: Call[]): void {
    this.calls.push(...calls);
  }

  /** `reverse` is given the address of the result's gradient. It is left out if no loss depends on the result. */
  onBackward(result: Value, reverse: (gradient: number) => void): void {
    this.reversals.push(() => {
      if (result.slope?.written) reverse(this.gradient(result));
    });
  }

  /** Starts the backward pass: the loss has this slope by the value. */
  addLoss(value: Value, slope: Float32Array): void {
    this.reversals.push(() => this.addGradient(value, slope.byteOffset));
  }

  /** The address of a value's gradient, to add into. It is zero before its first use. Only for values with a `slope`. */
  gradient(value: Value): number {
    const { address, beta } = this.claim(value);
    if (beta === 0) this.emit(this.matrix.zero(address, value.data.length));
    return address;
  }

  /** As `gradient`, but the first caller, who gets `beta` 0, must overwrite all of it. */
  claim({ slope, data }: Value): { address: number; beta: number } {
    if (!slope) throw new Error('this value has no gradient');
    slope.data ??= this.buffer(data.length);
    const beta = Number(slope.written);
    slope.written = true;
    return { address: slope.data.byteOffset, beta };
  }

  /** Adds the array at `from` to a value's gradient, if it has one. */
  addGradient(value: Value, from: number): void {
    if (!value.slope) return;
    const { address, beta } = this.claim(value);
    const { length } = value.data;
    this.emit(beta ? this.matrix.axpy(address, from, 1, length) : this.matrix.copy(address, from, length));
  }
}

/** The parameters that `build` asks its graph for. It is called once, on a graph that is thrown away. */
function shapesOf(workspace: Workspace, build: (graph: Graph) => unknown): ParameterShape[] {
  return workspace.scope(() => {
    const graph = new Graph(workspace);
    build(graph);
    return graph.shapes;
  });
}

/** Zeroed parameters for the graphs that `build` makes: `initialise` or `load` them. One row is enough for `build`. */
export function parametersOf(workspace: Workspace, build: (graph: Graph) => unknown): Parameters {
  return new Parameters(workspace, shapesOf(workspace, build));
}
