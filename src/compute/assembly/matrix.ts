import { multiply } from './lib/gemm';
import { addScaled } from './lib/math';

export function gemm(
  transposeA: bool,
  transposeB: bool,
  m: i32,
  n: i32,
  k: i32,
  alpha: f32,
  a: usize,
  lda: i32,
  b: usize,
  ldb: i32,
  beta: f32,
  c: usize,
  ldc: i32,
): void {
  multiply(transposeA, transposeB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
}

/** y += factor * x */
export function axpy(y: usize, x: usize, factor: f32, count: i32): void {
  addScaled(y, x, factor, count);
}

export function zero(to: usize, count: i32): void {
  memory.fill(to, 0, <usize>count * 4);
}

export function copy(to: usize, from: usize, count: i32): void {
  memory.copy(to, from, <usize>count * 4);
}
