// Prediction with 16-bit weights, which halve the memory that a frame has to read.
import { scratch } from './lib/host';
import { multiplyAdd } from './lib/math';
import { addTerm } from './lib/sparse';

// The history is a ring of `mask` + 1 frames. A frame is its float32 step, then `pairs` pairs of 16-bit values.
// Tap weights are stored by group of 8 units, tap (newest first) and pair of channels; then by unit and channel.

function frameAt(history: usize, mask: i32, pairs: i32, frame: i32): usize {
  return history + (frame & mask) * (pairs + 1) * 4;
}

function addSums(to: usize, low: v128, high: v128, frame: usize): void {
  const step = v128.load32_splat(frame);
  v128.store(to, multiplyAdd(f32x4.convert_i32x4_s(low), step, v128.load(to)));
  v128.store(to, multiplyAdd(f32x4.convert_i32x4_s(high), step, v128.load(to, 16)), 16);
}

/** One tap of one group on four frames, which start at `x`. */
function fourFrames(weights: usize, x: usize, pairs: i32, to0: usize, to1: usize, to2: usize, to3: usize): void {
  const next = <usize>(pairs + 1) * 4;
  const x1 = x + next;
  const x2 = x1 + next;
  const x3 = x2 + next;
  let a0 = i32x4.splat(0);
  let a1 = a0;
  let b0 = a0;
  let b1 = a0;
  let c0 = a0;
  let c1 = a0;
  let d0 = a0;
  let d1 = a0;
  for (let at: usize = 4; at !== next; at += 4, weights += 32) {
    const low = v128.load(weights);
    const high = v128.load(weights, 16);
    const a = v128.load32_splat(x + at);
    a0 = i32x4.add(a0, i32x4.dot_i16x8_s(a, low));
    a1 = i32x4.add(a1, i32x4.dot_i16x8_s(a, high));
    const b = v128.load32_splat(x1 + at);
    b0 = i32x4.add(b0, i32x4.dot_i16x8_s(b, low));
    b1 = i32x4.add(b1, i32x4.dot_i16x8_s(b, high));
    const c = v128.load32_splat(x2 + at);
    c0 = i32x4.add(c0, i32x4.dot_i16x8_s(c, low));
    c1 = i32x4.add(c1, i32x4.dot_i16x8_s(c, high));
    const d = v128.load32_splat(x3 + at);
    d0 = i32x4.add(d0, i32x4.dot_i16x8_s(d, low));
    d1 = i32x4.add(d1, i32x4.dot_i16x8_s(d, high));
  }
  inline.always(addSums(to0, a0, a1, x));
  inline.always(addSums(to1, b0, b1, x1));
  inline.always(addSums(to2, c0, c1, x2));
  inline.always(addSums(to3, d0, d1, x3));
}

/**
 * Adds taps `lag` or more frames old to the sums of `frames` frames from `now` on. `frames` is a multiple of four and
 * at most `lag`. The sums are a ring of `slots` rows of `units`. The history repeats its first three frames at its end.
 */
export function addTapsAhead(
  sums: usize,
  slots: i32,
  units: i32,
  weights: usize,
  groups: i32,
  taps: i32,
  lag: i32,
  stride: i32,
  history: usize,
  mask: i32,
  pairs: i32,
  now: i32,
  frames: i32,
): void {
  const last = slots - 1;
  const row = units * 4;
  for (let group = 0; group < groups; group++, sums += 32) {
    for (let tap = 0; tap < taps; tap++, weights += pairs * 32) {
      for (let t = now; t < now + frames; t += 4) {
        const x = frameAt(history, mask, pairs, t - lag - tap * stride);
        fourFrames(
          weights,
          x,
          pairs,
          sums + (t & last) * row,
          sums + ((t + 1) & last) * row,
          sums + ((t + 2) & last) * row,
          sums + ((t + 3) & last) * row,
        );
      }
    }
  }
}

/** Adds the newest taps to one frame's sums, writes the layer's output to `y`, and clears the sums for their next turn. */
export function finishTaps(
  y: usize,
  sums: usize,
  scale: usize,
  bias: usize,
  weights: usize,
  groups: i32,
  taps: i32,
  stride: i32,
  history: usize,
  mask: i32,
  pairs: i32,
  now: i32,
): void {
  const zero = f32x4.splat(0);
  for (let unit = 0; unit < groups * 32; unit += 32) {
    for (let tap = 0; tap < taps; tap++) {
      const x = frameAt(history, mask, pairs, now - tap * stride);
      let low = zero;
      let high = zero;
      for (let at = x + 4; at <= x + pairs * 4; at += 4, weights += 32) {
        const pair = v128.load32_splat(at);
        low = i32x4.add(low, i32x4.dot_i16x8_s(pair, v128.load(weights)));
        high = i32x4.add(high, i32x4.dot_i16x8_s(pair, v128.load(weights, 16)));
      }
      inline.always(addSums(sums + unit, low, high, x));
    }
    for (let at = unit; at < unit + 32; at += 16) {
      v128.store(
        y + at,
        f32x4.pmax(multiplyAdd(v128.load(sums + at), v128.load(scale + at), v128.load(bias + at)), zero),
      );
      v128.store(sums + at, zero);
    }
  }
}

/**
 * A dense layer that skips the inputs which a ReLU has shut off. `outputs` is a multiple of four. Weights lie in panels
 * of 32 outputs, a cache line for each input, and the rest in panels of four.
 */
export function sparseLayer(
  y: usize,
  x: usize,
  weights: usize,
  scale: usize,
  bias: usize,
  inputs: i32,
  outputs: i32,
  relu: bool,
): void {
  let end = scratch;
  for (let input = 0; input < inputs; input++) end = inline.always(addTerm(end, load<f32>(x + input * 4), input * 64));
  const zero = f32x4.splat(0);
  const stop = y + outputs * 4;
  let to = y;
  for (; to + 128 <= stop; to += 128, weights += inputs * 64) {
    let s0 = zero;
    let s1 = zero;
    let s2 = zero;
    let s3 = zero;
    let s4 = zero;
    let s5 = zero;
    let s6 = zero;
    let s7 = zero;
    for (let term = scratch; term !== end; term += 8) {
      const factor = v128.load32_splat(term);
      const row = weights + load<usize>(term, 4);
      s0 = multiplyAdd(f32x4.convert_i32x4_s(v128.load16x4_s(row)), factor, s0);
      s1 = multiplyAdd(f32x4.convert_i32x4_s(v128.load16x4_s(row, 8)), factor, s1);
      s2 = multiplyAdd(f32x4.convert_i32x4_s(v128.load16x4_s(row, 16)), factor, s2);
      s3 = multiplyAdd(f32x4.convert_i32x4_s(v128.load16x4_s(row, 24)), factor, s3);
      s4 = multiplyAdd(f32x4.convert_i32x4_s(v128.load16x4_s(row, 32)), factor, s4);
      s5 = multiplyAdd(f32x4.convert_i32x4_s(v128.load16x4_s(row, 40)), factor, s5);
      s6 = multiplyAdd(f32x4.convert_i32x4_s(v128.load16x4_s(row, 48)), factor, s6);
      s7 = multiplyAdd(f32x4.convert_i32x4_s(v128.load16x4_s(row, 56)), factor, s7);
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
  for (; to < stop; to += 16, weights += inputs * 8) {
    let sum = zero;
    for (let term = scratch; term !== end; term += 8) {
      const row = v128.load16x4_s(weights + (load<usize>(term, 4) >> 3));
      sum = multiplyAdd(f32x4.convert_i32x4_s(row), v128.load32_splat(term), sum);
    }
    v128.store(to, sum);
  }
  for (let at = 0; at < outputs * 4; at += 16) {
    const value = multiplyAdd(v128.load(y + at), v128.load(scale + at), v128.load(bias + at));
    v128.store(y + at, relu ? f32x4.pmax(value, zero) : value);
  }
}
