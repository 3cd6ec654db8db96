import { matrixKernels } from './generated/matrix.ts';
import type { Task, Workspace } from './workspace.ts';

/** Row-major float32 in a workspace. `stride` is the distance between rows, in values. */
export interface Matrix {
  data: Float32Array;
  rows: number;
  columns: number;
  stride: number;
}

export interface ProductOptions {
  transposeA?: boolean;
  transposeB?: boolean;
  alpha?: number;
  beta?: number;
}

export function matrixOf(data: Float32Array, rows: number, columns: number, stride = columns): Matrix {
  return { data, rows, columns, stride };
}

export function newMatrix(workspace: Workspace, rows: number, columns: number): Matrix {
  return matrixOf(workspace.f32(rows * columns), rows, columns);
}

const TILE = 512;

/** C = alpha op(A) op(B) + beta C, as one task for each tile of C. Run them in order, or with `parallel`. */
export function productTasks(
  workspace: Workspace,
  a: Matrix,
  b: Matrix,
  c: Matrix,
  options: ProductOptions = {},
): Task[] {
  const { transposeA = false, transposeB = false, alpha = 1, beta = 0 } = options;
  const [m, k] = transposeA ? [a.columns, a.rows] : [a.rows, a.columns];
  const [depth, n] = transposeB ? [b.columns, b.rows] : [b.rows, b.columns];
  if (depth !== k || c.rows !== m || c.columns !== n) {
    throw new Error(`cannot multiply ${m} x ${k} by ${depth} x ${n} into ${c.rows} x ${c.columns}`);
  }
  const { gemm } = workspace.planner(matrixKernels);
  const evenStep = (size: number): number => Math.ceil(size / Math.ceil(size / TILE) / 8) * 8;
  const [height, width] = [evenStep(m), evenStep(n)];
  const tasks: Task[] = [];
  for (let i = 0; i < m; i += height) {
    for (let j = 0; j < n; j += width) {
      const shape = [Math.min(height, m - i), Math.min(width, n - j), k] as const;
      const left = [a.data.byteOffset + 4 * i * (transposeA ? 1 : a.stride), a.stride] as const;
      const right = [b.data.byteOffset + 4 * j * (transposeB ? b.stride : 1), b.stride] as const;
      const corner = [c.data.byteOffset + 4 * (i * c.stride + j), c.stride] as const;
      tasks.push([gemm(+transposeA, +transposeB, ...shape, alpha, ...left, ...right, beta, ...corner)]);
    }
  }
  return tasks;
}

export function multiply(workspace: Workspace, a: Matrix, b: Matrix, c: Matrix, options?: ProductOptions): void {
  workspace.parallel(productTasks(workspace, a, b, c, options));
}
