// Eight channels side by side in float64. A tile holds one 64-byte row for each sample.
import { scratch } from './lib/host';

const ROW = 64;
/** Samples in a tile, which stays in the first cache while every section passes over it. */
const TILE = 256;

function storePair(to: usize, a: v128, b: v128): v128 {
  v128.store(to, v128.shuffle<f64>(a, b, 0, 2));
  v128.store(to, v128.shuffle<f64>(a, b, 1, 3), ROW);
  return f64x2.add(a, b);
}

function widen(from: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(from));
}

/** Gathers eight channels that lie `stride` bytes apart, and says whether every sample was finite. */
function gather(tile: usize, from: usize, stride: usize, wide: bool, samples: i32): bool {
  let total = f64x2.splat(0);
  for (let pair = 0; pair < 4; pair++) {
    let at = from + 2 * pair * stride;
    let to = tile + pair * 16;
    const end = to + samples * ROW;
    if (wide) {
      for (; to < end; to += 2 * ROW, at += 16) {
        total = f64x2.add(total, inline.always(storePair(to, v128.load(at), v128.load(at + stride))));
      }
    } else {
      for (; to < end; to += 2 * ROW, at += 8) {
        total = f64x2.add(total, inline.always(storePair(to, widen(at), widen(at + stride))));
      }
    }
  }
  return i64x2.all_true(f64x2.eq(f64x2.sub(total, total), f64x2.splat(0)));
}

/**
 * One section with b0 = 1 in place, transposed direct form II; its state is two rows. A band-pass section has
 * b1 = 0 and b2 = -1, which saves three operations in eight; a float type for `BAND` compiles that form.
 */
function runSection<BAND>(tile: usize, samples: i32, coefficients: usize, state: usize): void {
  const b1 = v128.load64_splat(coefficients);
  const b2 = v128.load64_splat(coefficients, 8);
  const a1 = f64x2.neg(v128.load64_splat(coefficients, 16));
  const a2 = f64x2.neg(v128.load64_splat(coefficients, 24));
  let first0 = v128.load(state, 0);
  let second0 = v128.load(state, 64);
  let first1 = v128.load(state, 16);
  let second1 = v128.load(state, 80);
  let first2 = v128.load(state, 32);
  let second2 = v128.load(state, 96);
  let first3 = v128.load(state, 48);
  let second3 = v128.load(state, 112);
  for (let at = tile, end = tile + samples * ROW; at < end; at += ROW) {
    const x0 = v128.load(at, 0);
    const y0 = f64x2.add(x0, first0);
    v128.store(at, y0, 0);
    first0 = inline.always(nextFirst<BAND>(x0, y0, second0, b1, a1));
    second0 = inline.always(nextSecond<BAND>(x0, y0, b2, a2));
    const x1 = v128.load(at, 16);
    const y1 = f64x2.add(x1, first1);
    v128.store(at, y1, 16);
    first1 = inline.always(nextFirst<BAND>(x1, y1, second1, b1, a1));
    second1 = inline.always(nextSecond<BAND>(x1, y1, b2, a2));
    const x2 = v128.load(at, 32);
    const y2 = f64x2.add(x2, first2);
    v128.store(at, y2, 32);
    first2 = inline.always(nextFirst<BAND>(x2, y2, second2, b1, a1));
    second2 = inline.always(nextSecond<BAND>(x2, y2, b2, a2));
    const x3 = v128.load(at, 48);
    const y3 = f64x2.add(x3, first3);
    v128.store(at, y3, 48);
    first3 = inline.always(nextFirst<BAND>(x3, y3, second3, b1, a1));
    second3 = inline.always(nextSecond<BAND>(x3, y3, b2, a2));
  }
  v128.store(state, first0, 0);
  v128.store(state, second0, 64);
  v128.store(state, first1, 16);
  v128.store(state, second1, 80);
  v128.store(state, first2, 32);
  v128.store(state, second2, 96);
  v128.store(state, first3, 48);
  v128.store(state, second3, 112);
}

function nextFirst<BAND>(x: v128, y: v128, second: v128, b1: v128, a1: v128): v128 {
  return f64x2.add(f64x2.mul(a1, y), isFloat<BAND>() ? second : f64x2.add(f64x2.mul(b1, x), second));
}

function nextSecond<BAND>(x: v128, y: v128, b2: v128, a2: v128): v128 {
  return isFloat<BAND>() ? f64x2.sub(f64x2.mul(a2, y), x) : f64x2.add(f64x2.mul(a2, y), f64x2.mul(b2, x));
}

/** The coefficients are b1, b2, a1 and a2. */
function filterSection(tile: usize, samples: i32, coefficients: usize, state: usize): void {
  if (load<f64>(coefficients) === 0 && load<f64>(coefficients, 8) === -1)
    runSection<f32>(tile, samples, coefficients, state);
  else runSection<i32>(tile, samples, coefficients, state);
}

/** Subtracts one row from every row. */
function subtractRow(tile: usize, samples: i32, row: usize): void {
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

/** Writes the tile, times `gain`, as eight float32 channels that lie `stride` bytes apart. */
function scatter(to: usize, stride: usize, tile: usize, samples: i32, gain: f64): void {
  for (let lane = 0; lane < 8; lane++, to += stride) {
    for (let i = 0; i < samples; i++) store<f32>(to + i * 4, <f32>(gain * load<f64>(tile + i * ROW + lane * 8)));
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
function windowRms(to: usize, tile: usize, samples: i32, seen: f64, window: i32, hop: i32, state: usize): i32 {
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

/**
 * Replaces what is not finite by the value before it, and notes each lane's first finite sample as its offset. Until
 * a lane has one it reads zero, which with `fromFirst` means the offset itself.
 */
function bridgeGaps(tile: usize, samples: i32, held: usize, offsets: usize, missing: usize, fromFirst: bool): void {
  for (let lane: usize = 0; lane < <usize>ROW; lane += 8) {
    let last = load<f64>(held + lane);
    for (let at = tile + lane, end = tile + samples * ROW; at < end; at += ROW) {
      const value = load<f64>(at);
      if (value - value !== 0) {
        store<f64>(missing + lane, load<f64>(missing + lane) + 1);
        store<f64>(at, last - last === 0 ? last : 0);
        continue;
      }
      if (fromFirst && last - last !== 0) {
        store<f64>(offsets + lane, value);
        for (let earlier = tile + lane; earlier < at; earlier += ROW) store<f64>(earlier, value);
      }
      last = value;
    }
    store<f64>(held + lane, last);
  }
}

/**
 * Filters eight channels, which lie `stride` bytes apart, and writes float32 over their start: the samples, or with a
 * `window` their RMS. The rows of `state` are the last finite samples (NaN at first), the offsets, the counts of
 * missing samples, two for each section, then those of `windowRms`.
 */
export function filterLanes(
  lanes: usize,
  stride: usize,
  wide: bool,
  samples: i32,
  seen: f64,
  state: usize,
  coefficients: usize,
  sections: i32,
  gain: f64,
  fromFirst: bool,
  window: i32,
  hop: i32,
): void {
  const tile = scratch;
  const frames = tile + TILE * ROW;
  const sectionStates = state + 3 * ROW;
  let to = lanes;
  for (let from = 0; from < samples; from += TILE) {
    const count = min(TILE, samples - from);
    const finite = gather(tile, lanes + from * (wide ? 8 : 4), stride, wide, count);
    const started = f64x2.add(
      f64x2.add(v128.load(state), v128.load(state, 16)),
      f64x2.add(v128.load(state, 32), v128.load(state, 48)),
    );
    if (finite && i64x2.all_true(f64x2.eq(started, started))) {
      for (let at = 0; at < ROW; at += 16) v128.store(state + at, v128.load(tile + (count - 1) * ROW + at));
    } else bridgeGaps(tile, count, state, state + ROW, state + 2 * ROW, fromFirst);
    if (fromFirst) subtractRow(tile, count, state + ROW);
    for (let i = 0; i < sections; i++) filterSection(tile, count, coefficients + i * 32, sectionStates + 2 * i * ROW);
    const rows = window
      ? windowRms(frames, tile, count, seen + from, window, hop, sectionStates + 2 * sections * ROW)
      : count;
    scatter(to, stride, window ? frames : tile, rows, gain);
    to += rows * 4;
  }
}
