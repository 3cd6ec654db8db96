import { expect, test } from 'vitest';
import { matrixKernels } from '../../src/compute/generated/matrix.ts';
import { Workspace } from '../../src/compute/workspace.ts';
import { fillNormal } from '../support/gradients.ts';

// Shapes on each side of the block edges of the paths for few rows and for many zeros.
test.each([
  [1, 37, 131, false, false],
  [3, 70, 260, true, false],
  [1, 7, 9, false, true],
  [11, 9, 130, false, true],
  [10, 8, 128, false, true],
  [9, 515, 20, false, false],
  [131, 547, 133, true, false],
  [17, 512, 5, false, false],
])('a product of %i x %i over %i, behind a ReLU, equals its definition', (m, n, k, transposeA, transposeB) => {
  const workspace = new Workspace({ threads: 1, blas: false });
  const a = workspace.f32From(fillNormal(new Float32Array(m * k), 'a').map((value) => Math.max(0, value - 0.3)));
  const b = fillNormal(workspace.f32(k * n), 'b');
  const c = fillNormal(workspace.f32(m * (n + 1)), 'c');
  const expected = c.map((before, index) => {
    const [i, j] = [Math.floor(index / (n + 1)), index % (n + 1)];
    let total = 0;
    for (let p = 0; j < n && p < k; p++)
      total += a[transposeA ? p * m + i : i * k + p] * b[transposeB ? j * k + p : p * n + j];
    return before - 2 * total;
  });
  const left = [a.byteOffset, transposeA ? m : k];
  const right = [b.byteOffset, transposeB ? k : n];
  workspace
    .kernels(matrixKernels)
    .gemm(+transposeA, +transposeB, m, n, k, -2, ...left, ...right, 1, c.byteOffset, n + 1);
  expect(expected.every((value, index) => Math.abs(value - c[index]) < 1e-3)).toBe(true);
});
