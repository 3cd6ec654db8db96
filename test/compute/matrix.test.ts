import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matrixOf, multiply, newMatrix } from '../../src/compute/matrix.ts';
import { Workspace, withWorkspace } from '../../src/compute/workspace.ts';
import { createRandom } from '../../src/core/random.ts';
import { describeNeeding } from '../support/needs.ts';

function randomMatrix(workspace, random, rows, columns) {
  const stride = columns + random.below(3);
  const data = workspace.f32From(Array.from({ length: rows * stride }, () => random.normal()));
  return matrixOf(data, rows, columns, stride);
}

function checkProducts(workspace) {
  const size = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 70 }));
  const shapes = fc.tuple(size, size, size, fc.boolean(), fc.boolean(), fc.constantFrom(0, 1, 0.5));
  const property = fc.property(shapes, ([m, n, k, transposeA, transposeB, beta]) =>
    workspace.scope(() => {
      const random = createRandom(m, n, k);
      const a = randomMatrix(workspace, random, ...(transposeA ? [k, m] : [m, k]));
      const b = randomMatrix(workspace, random, ...(transposeB ? [n, k] : [k, n]));
      const c = randomMatrix(workspace, random, m, n);
      const at = (matrix, transposed, i, j) => matrix.data[transposed ? j * matrix.stride + i : i * matrix.stride + j];
      const expected = Array.from(c.data, (before, index) => {
        const [i, j] = [Math.floor(index / c.stride), index % c.stride];
        if (j >= n) return before;
        let total = 0;
        for (let p = 0; p < k; p++) total += at(a, transposeA, i, p) * at(b, transposeB, p, j);
        return beta * before - 2 * total;
      });
      multiply(workspace, a, b, c, { transposeA, transposeB, alpha: -2, beta });
      return expected.every((value, index) => Math.abs(value - c.data[index]) < 1e-3);
    }),
  );
  fc.assert(property, { seed: 1, numRuns: 150, examples: [[[530, 270, 300, true, true, 1]]] });
}

function productOnThreads(options) {
  return withWorkspace(options, (workspace) => {
    const random = createRandom(1);
    const [a, b] = [randomMatrix(workspace, random, 1100, 60), randomMatrix(workspace, random, 60, 700)];
    // Again and again on fresh memory, so that the workers are up and see it grow.
    let c = newMatrix(workspace, 1100, 700);
    for (let round = 0; round < 12; round++) {
      c = newMatrix(workspace, 1100, 700);
      multiply(workspace, a, b, c);
    }
    return Buffer.from(new Uint8Array(c.data.slice().buffer));
  });
}

function describeProducts(blas) {
  test('products equal their definition', () => withWorkspace({ blas }, checkProducts));
  test('any number of threads gives the same bits', () => {
    expect(productOnThreads({ blas, threads: 3 }).equals(productOnThreads({ blas, threads: 1 }))).toBe(true);
  });
}

describeProducts(false);
describeNeeding('a system BLAS', new Workspace().blas, 'with BLAS', () => describeProducts(true));

test('a scope gives its memory back, zeroed', () => {
  const workspace = new Workspace();
  const address = workspace.scope(() => workspace.f32(100).fill(7).byteOffset);
  const again = workspace.f32(100);
  expect([again.byteOffset, again[99]]).toEqual([address, 0]);
});

test('a job past the address space is refused by name', () => {
  expect(() => new Workspace().f32(2 ** 31)).toThrow(/8.0 GiB of working memory/);
});
