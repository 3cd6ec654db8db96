/** The address of 1 MiB that belongs to the calling thread. `gemm` overwrites it. */
export declare const scratch: usize;

/** Computes the product in the system's BLAS and returns true, or returns false where there is none. */
export declare function blasGemm(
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
): bool;
