// Eight channels side by side in float64. A tile holds one 64-byte row for each sample.
const ROW = 64;

function finite(pair: v128): v128 {
  return f64x2.eq(f64x2.sub(pair, pair), f64x2.splat(0));
}

/** Gathers eight channels that lie `stride` bytes apart, and says whether every sample was finite. */
export function gather(tile: usize, from: usize, stride: usize, wide: bool, samples: i32): bool {
  let good = i32x4.splat(-1);
  for (let pair = 0; pair < 4; pair++) {
    const first = from + 2 * pair * stride;
    const second = first + stride;
    let to = tile + pair * 16;
    for (let i = 0; i < samples; i += 2, to += 2 * ROW) {
      const a = wide ? v128.load(first + i * 8) : f64x2.promote_low_f32x4(v128.load64_zero(first + i * 4));
      const b = wide ? v128.load(second + i * 8) : f64x2.promote_low_f32x4(v128.load64_zero(second + i * 4));
      good = v128.and(good, finite(f64x2.add(a, b)));
      v128.store(to, v128.shuffle<f64>(a, b, 0, 2));
      v128.store(to, v128.shuffle<f64>(a, b, 1, 3), ROW);
    }
  }
  return i64x2.all_true(good);
}

function biquad(at: usize, b0: v128, a1: v128, b1: v128, first: v128, second: usize, b2: v128, a2: v128): v128 {
  const x = v128.load(at);
  const y = f64x2.add(f64x2.mul(b0, x), first);
  v128.store(at, y);
  const next = f64x2.sub(f64x2.add(f64x2.mul(b1, x), v128.load(second)), f64x2.mul(a1, y));
  v128.store(second, f64x2.sub(f64x2.mul(b2, x), f64x2.mul(a2, y)));
  return next;
}

/** One second-order section in place, transposed direct form II. Its state is two rows. */
export function filterSection(tile: usize, samples: i32, coefficients: usize, state: usize): void {
  const b0 = v128.load64_splat(coefficients);
  const b1 = v128.load64_splat(coefficients, 8);
  const b2 = v128.load64_splat(coefficients, 16);
  const a1 = v128.load64_splat(coefficients, 24);
  const a2 = v128.load64_splat(coefficients, 32);
  let z0 = v128.load(state);
  let z1 = v128.load(state, 16);
  let z2 = v128.load(state, 32);
  let z3 = v128.load(state, 48);
  for (let at = tile, end = tile + samples * ROW; at < end; at += ROW) {
    z0 = inline.always(biquad(at, b0, a1, b1, z0, state + 64, b2, a2));
    z1 = inline.always(biquad(at + 16, b0, a1, b1, z1, state + 80, b2, a2));
    z2 = inline.always(biquad(at + 32, b0, a1, b1, z2, state + 96, b2, a2));
    z3 = inline.always(biquad(at + 48, b0, a1, b1, z3, state + 112, b2, a2));
  }
  v128.store(state, z0);
  v128.store(state, z1, 16);
  v128.store(state, z2, 32);
  v128.store(state, z3, 48);
}

/** Subtracts one row from every row. */
export function subtractRow(tile: usize, samples: i32, row: usize): void {
  const r0 = v128.load(row);
  const r1 = v128.load(row, 16);
  const r2 = v128.load(row, 32);
  const r3 = v128.load(row, 48);
  for (let at = tile, end = tile + samples * ROW; at < end; at += ROW) {
    v128.store(at, f64x2.sub(v128.load(at), r0));
    v128.store(at, f64x2.sub(v128.load(at, 16), r1), 16);
    v128.store(at, f64x2.sub(v128.load(at, 32), r2), 32);
    v128.store(at, f64x2.sub(v128.load(at, 48), r3), 48);
  }
}

/** Writes the tile out as eight float32 channels that lie `stride` bytes apart. */
export function scatter(to: usize, stride: usize, tile: usize, samples: i32): void {
  for (let lane = 0; lane < 8; lane++, to += stride) {
    for (let i = 0; i < samples; i++) store<f32>(to + i * 4, <f32>load<f64>(tile + i * ROW + lane * 8));
  }
}

function addSquare(total: v128, x: v128): v128 {
  return f64x2.add(total, f64x2.mul(x, x));
}

function addSquares(sums: usize, from: usize, samples: i32): void {
  let s0 = v128.load(sums);
  let s1 = v128.load(sums, 16);
  let s2 = v128.load(sums, 32);
  let s3 = v128.load(sums, 48);
  for (let at = from, end = from + samples * ROW; at < end; at += ROW) {
    s0 = addSquare(s0, v128.load(at));
    s1 = addSquare(s1, v128.load(at, 16));
    s2 = addSquare(s2, v128.load(at, 32));
    s3 = addSquare(s3, v128.load(at, 48));
  }
  v128.store(sums, s0);
  v128.store(sums, s1, 16);
  v128.store(sums, s2, 32);
  v128.store(sums, s3, 48);
}

/**
 * The RMS of every window that ends in this tile, as rows of `to`; returns how many. `seen` samples came before.
 * Squares are summed between window edges, and each such piece is added to the open windows: nothing is subtracted,
 * so a burst leaves no rounding behind. `state` is the unfinished piece, then a ring of ceil(window / hop) windows.
 */
export function windowRms(to: usize, tile: usize, samples: i32, seen: f64, window: i32, hop: i32, state: usize): i32 {
  const open = (window + hop - 1) / hop;
  const first = <i64>seen;
  const last = first + samples;
  let phase = <i32>(first % hop);
  let newest = <i32>((first / hop) % open);
  const endPhase = ((window - 1) % hop) + 1;
  let frames = 0;
  for (let at = first; at < last; ) {
    const edge = phase < endPhase ? endPhase : hop;
    const length = <i32>min(<i64>(edge - phase), last - at);
    addSquares(state, tile + <usize>(at - first) * ROW, length);
    at += length;
    phase += length;
    if (phase < edge) break;
    const oldest = state + (1 + (newest + 1 === open ? 0 : newest + 1)) * ROW;
    for (let lanes: usize = 0; lanes < <usize>ROW; lanes += 16) {
      const piece = v128.load(state + lanes);
      v128.store(state + lanes, f64x2.splat(0));
      for (let sums = state + ROW + lanes, w = 0; w < open; w++, sums += ROW) {
        v128.store(sums, f64x2.add(v128.load(sums), piece));
      }
      if (phase === endPhase && at >= window) {
        v128.store(to + frames * ROW + lanes, f64x2.sqrt(f64x2.div(v128.load(oldest + lanes), f64x2.splat(window))));
      }
      if (phase === hop) v128.store(oldest + lanes, f64x2.splat(0));
    }
    if (phase === endPhase && at >= window) frames++;
    if (phase === hop) {
      phase = 0;
      newest = newest + 1 === open ? 0 : newest + 1;
    }
  }
  return frames;
}
