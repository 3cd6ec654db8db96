// Products that add into C, for an A of few rows or many zeros. Steps are in bytes.
import { scratch } from './host';
import { dot, multiplyAdd, sumLanes } from './math';
import { addTerm, addTerms } from './sparse';

const SAMPLES = 64;

/** Whether two in five of a sample of A are zero, as half are behind a ReLU. */
export function isSparse(a: usize, aRow: usize, aDepth: usize, m: i32, k: i32): bool {
  if (k === 0) return false;
  let zeros = 0;
  for (let i = 0; i < SAMPLES; i++)
    zeros += <i32>(load<f32>(a + ((i * 37) % m) * aRow + ((i * 101) % k) * aDepth) === 0);
  return zeros * 5 >= SAMPLES * 2;
}

// A panel of B, 32 values wide, stays in the first cache while the rows of a block of A pass over it.
const DEPTH = 128;
const ROWS = 128;
const PANEL_ROW = 128;
const PACK_FROM = 16;

/** C += alpha A B, each row as a sum of the rows of B whose factor is not zero. */
export function addRowProducts(
  c: usize,
  rowStep: usize,
  a: usize,
  aRow: usize,
  aDepth: usize,
  b: usize,
  bDepth: usize,
  m: i32,
  n: i32,
  k: i32,
  alpha: f32,
): void {
  const panel = scratch;
  const ends = panel + DEPTH * PANEL_ROW;
  const terms = ends + (ROWS + 1) * 8;
  const packs = m >= PACK_FROM;
  for (let p = 0; p < k; p += DEPTH) {
    const depth = min(DEPTH, k - p);
    const first = packs ? panel : b + p * bDepth;
    const step: usize = packs ? PANEL_ROW : bDepth;
    for (let top = 0; top < m; top += ROWS) {
      const rows = min(ROWS, m - top);
      store<usize>(ends, terms);
      for (let i = 0, end = terms; i < rows; i++) {
        let from = a + (top + i) * aRow + p * aDepth;
        for (let q = 0; q < depth; q++, from += aDepth)
          end = inline.always(addTerm(end, alpha * load<f32>(from), first + q * step));
        store<usize>(ends + i * 4, end, 4);
      }
      const width = packs ? PANEL_ROW / 4 : n;
      for (let j = 0; j < n; j += width) {
        const columns = min(width, n - j);
        for (let q = 0; packs && q < depth; q++) {
          const from = b + (p + q) * bDepth + j * 4;
          for (let at = 0; at < columns * 4; at += 16) v128.store(panel + q * PANEL_ROW + at, v128.load(from + at));
        }
        for (let i = 0; i < rows; i++) {
          addTerms(
            c + (top + i) * rowStep + j * 4,
            load<usize>(ends + i * 4),
            load<usize>(ends + i * 4, 4),
            0,
            columns,
          );
        }
      }
    }
  }
}

/** Adds `alpha` times the sum of each vector's lanes to four values. */
function addFourSums(c: usize, s0: v128, s1: v128, s2: v128, s3: v128, alpha: f32): void {
  const sums = f32x4(sumLanes(s0), sumLanes(s1), sumLanes(s2), sumLanes(s3));
  v128.store(c, multiplyAdd(sums, f32x4.splat(alpha), v128.load(c)));
}

/** Two rows of A times four of B, over a multiple of 16 bytes. */
function twoByFour(
  c: usize,
  rowStep: usize,
  a: usize,
  aRow: usize,
  b: usize,
  bRow: usize,
  bytes: usize,
  alpha: f32,
): void {
  let s00 = f32x4.splat(0);
  let s01 = s00;
  let s02 = s00;
  let s03 = s00;
  let s10 = s00;
  let s11 = s00;
  let s12 = s00;
  let s13 = s00;
  for (const end = a + bytes; a !== end; a += 16, b += 16) {
    const a0 = v128.load(a);
    const a1 = v128.load(a + aRow);
    const b0 = v128.load(b);
    s00 = multiplyAdd(a0, b0, s00);
    s10 = multiplyAdd(a1, b0, s10);
    const b1 = v128.load(b + bRow);
    s01 = multiplyAdd(a0, b1, s01);
    s11 = multiplyAdd(a1, b1, s11);
    const b2 = v128.load(b + 2 * bRow);
    s02 = multiplyAdd(a0, b2, s02);
    s12 = multiplyAdd(a1, b2, s12);
    const b3 = v128.load(b + 3 * bRow);
    s03 = multiplyAdd(a0, b3, s03);
    s13 = multiplyAdd(a1, b3, s13);
  }
  inline.always(addFourSums(c, s00, s01, s02, s03, alpha));
  inline.always(addFourSums(c + rowStep, s10, s11, s12, s13, alpha));
}

function oneByFour(c: usize, a: usize, b: usize, bRow: usize, bytes: usize, alpha: f32): void {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (const end = a + bytes; a !== end; a += 16, b += 16) {
    const x = v128.load(a);
    s0 = multiplyAdd(x, v128.load(b), s0);
    s1 = multiplyAdd(x, v128.load(b + bRow), s1);
    s2 = multiplyAdd(x, v128.load(b + 2 * bRow), s2);
    s3 = multiplyAdd(x, v128.load(b + 3 * bRow), s3);
  }
  inline.always(addFourSums(c, s0, s1, s2, s3, alpha));
}

/** C += alpha A Bᵀ, reading B once and in place. */
export function addDotProducts(
  c: usize,
  rowStep: usize,
  a: usize,
  aRow: usize,
  b: usize,
  bRow: usize,
  m: i32,
  n: i32,
  k: i32,
  alpha: f32,
): void {
  const bytes = <usize>(k & ~3) * 4;
  for (let j = 0; j + 4 <= n; j += 4) {
    let i = 0;
    for (; i + 2 <= m; i += 2)
      twoByFour(c + i * rowStep + j * 4, rowStep, a + i * aRow, aRow, b + j * bRow, bRow, bytes, alpha);
    if (i < m) oneByFour(c + i * rowStep + j * 4, a + i * aRow, b + j * bRow, bRow, bytes, alpha);
  }
  // What is left: the last columns whole, and the end of every other one.
  for (let j = k & 3 ? 0 : n & ~3; j < n; j++) {
    const done = j < (n & ~3) ? k & ~3 : 0;
    for (let i = 0; i < m; i++) {
      const to = c + i * rowStep + j * 4;
      store<f32>(to, load<f32>(to) + alpha * dot(a + i * aRow + done * 4, b + j * bRow + done * 4, k - done));
    }
  }
}
