import { multiplyAdd } from './math';

/**
 * Writes the sum of some rows, each times a factor. From `terms` to `end` lie pairs of a factor and a row's address;
 * each row is read from `offset` bytes on. It reads and writes on to a multiple of four values.
 */
export function weightedSum(to: usize, terms: usize, end: usize, offset: usize, count: i32): void {
  const stop = to + count * 4;
  for (; to + 128 <= stop; to += 128, offset += 128) {
    let s0 = f32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    let s6 = s0;
    let s7 = s0;
    for (let term = terms; term !== end; term += 8) {
      const factor = v128.load32_splat(term);
      const row = load<usize>(term, 4) + offset;
      s0 = multiplyAdd(v128.load(row), factor, s0);
      s1 = multiplyAdd(v128.load(row, 16), factor, s1);
      s2 = multiplyAdd(v128.load(row, 32), factor, s2);
      s3 = multiplyAdd(v128.load(row, 48), factor, s3);
      s4 = multiplyAdd(v128.load(row, 64), factor, s4);
      s5 = multiplyAdd(v128.load(row, 80), factor, s5);
      s6 = multiplyAdd(v128.load(row, 96), factor, s6);
      s7 = multiplyAdd(v128.load(row, 112), factor, s7);
    }
    v128.store(to, s0);
    v128.store(to, s1, 16);
    v128.store(to, s2, 32);
    v128.store(to, s3, 48);
    v128.store(to, s4, 64);
    v128.store(to, s5, 80);
    v128.store(to, s6, 96);
    v128.store(to, s7, 112);
  }
  for (; to < stop; to += 16, offset += 16) {
    let sum = f32x4.splat(0);
    for (let term = terms; term !== end; term += 8) {
      sum = multiplyAdd(v128.load(load<usize>(term, 4) + offset), v128.load32_splat(term), sum);
    }
    v128.store(to, sum);
  }
}
