import { multiplyAdd } from './math';

/** Writes a factor and a row's address at `end`, and moves on unless the factor is zero, as it is behind a shut ReLU. */
export function addTerm(end: usize, factor: f32, row: usize): usize {
  store<f32>(end, factor);
  store<usize>(end, row, 4);
  return end + <usize>(factor !== 0) * 8;
}

/** Adds the terms from `terms` to `end` to the `count` values at `to`. Each row is read from `offset` bytes on. */
export function addTerms(to: usize, terms: usize, end: usize, offset: usize, count: i32): void {
  const stop = to + count * 4;
  for (; to + 128 <= stop; to += 128, offset += 128) {
    let s0 = v128.load(to);
    let s1 = v128.load(to, 16);
    let s2 = v128.load(to, 32);
    let s3 = v128.load(to, 48);
    let s4 = v128.load(to, 64);
    let s5 = v128.load(to, 80);
    let s6 = v128.load(to, 96);
    let s7 = v128.load(to, 112);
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
  for (; to + 16 <= stop; to += 16, offset += 16) {
    let sum = v128.load(to);
    for (let term = terms; term !== end; term += 8) {
      sum = multiplyAdd(v128.load(load<usize>(term, 4) + offset), v128.load32_splat(term), sum);
    }
    v128.store(to, sum);
  }
  for (; to < stop; to += 4, offset += 4) {
    let sum = load<f32>(to);
    for (let term = terms; term !== end; term += 8) sum += load<f32>(load<usize>(term, 4) + offset) * load<f32>(term);
    store<f32>(to, sum);
  }
}
