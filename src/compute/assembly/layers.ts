// Layers and losses on contiguous row-major float32. Loops over a whole array run on to a multiple of four lanes.
import { addScaled, sigmoid4, tanh4 } from './lib/math';
import { softmaxRow } from './lib/softmax';

const RELU = 1;
const TANH = 2;
const SIGMOID = 3;

/** Adds `bias` to every row. */
export function addBias(y: usize, bias: usize, rows: i32, columns: i32): void {
  for (let i = 0; i < rows; i++, y += columns * 4) inline.always(addScaled(y, bias, 1, columns));
}

/** Adds every row of `x` to `sums`. */
export function sumRows(sums: usize, x: usize, rows: i32, columns: i32): void {
  for (let i = 0; i < rows; i++, x += columns * 4) inline.always(addScaled(sums, x, 1, columns));
}

export function activate(y: usize, x: usize, count: i32, kind: i32): void {
  const bytes = <usize>count * 4;
  const zero = f32x4.splat(0);
  let at: usize = 0;
  if (kind === RELU) for (; at < bytes; at += 16) v128.store(y + at, f32x4.pmax(v128.load(x + at), zero));
  if (kind === TANH) for (; at < bytes; at += 16) v128.store(y + at, inline.always(tanh4(v128.load(x + at))));
  if (kind === SIGMOID) for (; at < bytes; at += 16) v128.store(y + at, inline.always(sigmoid4(v128.load(x + at))));
}

/** Turns the gradient of an activation's output `y` into that of its input, in place. */
export function activateBackward(gradient: usize, y: usize, count: i32, kind: i32): void {
  const one = f32x4.splat(1);
  const zero = f32x4.splat(0);
  for (let at: usize = 0; at < <usize>count * 4; at += 16) {
    const out = v128.load(y + at);
    let value = v128.load(gradient + at);
    if (kind === RELU) value = v128.and(value, f32x4.gt(out, zero));
    else if (kind === TANH) value = f32x4.mul(value, f32x4.sub(one, f32x4.mul(out, out)));
    else value = f32x4.mul(value, f32x4.mul(out, f32x4.sub(one, out)));
    v128.store(gradient + at, value);
  }
}

/** Copies a block, or adds it. Strides are in values. */
export function moveBlock(
  to: usize,
  toStride: i32,
  from: usize,
  fromStride: i32,
  rows: i32,
  columns: i32,
  add: bool,
): void {
  const bytes = <usize>columns * 4;
  for (let i = 0; i < rows; i++, to += toStride * 4, from += fromStride * 4) {
    let at: usize = 0;
    if (add) inline.always(addScaled(to, from, 1, columns));
    else {
      for (; at + 16 <= bytes; at += 16) v128.store(to + at, v128.load(from + at));
      for (; at < bytes; at += 4) store<f32>(to + at, load<f32>(from + at));
    }
  }
}

function scramble(value: v128): v128 {
  const a = i32x4.mul(v128.xor(value, i32x4.shr_u(value, 16)), i32x4.splat(0x21f0aaad));
  const b = i32x4.mul(v128.xor(a, i32x4.shr_u(a, 15)), i32x4.splat(0x735a2d97));
  return v128.xor(b, i32x4.shr_u(b, 15));
}

export function advanceKey(key: usize): void {
  store<i32>(key, load<i32>(key) + 1);
}

/** The mask is a hash of the key, the salt and the position, so the backward pass finds it again. */
export function dropout(y: usize, x: usize, count: i32, rate: f32, key: usize, salt: i32, add: bool): void {
  const stream = scramble(i32x4.add(scramble(v128.load32_splat(key)), i32x4.splat(salt)));
  const threshold = i32x4.splat(<i32>(rate * 16777216));
  const gain = f32x4.splat(1 / (1 - rate));
  let position = i32x4(0, 1, 2, 3);
  for (let at: usize = 0; at < <usize>count * 4; at += 16, position = i32x4.add(position, i32x4.splat(4))) {
    const draw = i32x4.shr_u(inline.always(scramble(v128.xor(position, stream))), 8);
    const kept = v128.and(f32x4.mul(v128.load(x + at), gain), i32x4.ge_s(draw, threshold));
    v128.store(y + at, add ? f32x4.add(v128.load(y + at), kept) : kept);
  }
}

/** Writes the loss and its slope by each output. `weights` has one value a row. */
export function squaredError(
  loss: usize,
  slope: usize,
  output: usize,
  target: usize,
  weights: usize,
  rows: i32,
  columns: i32,
  scale: f32,
): void {
  let total: f64 = 0;
  for (let i = 0, at: usize = 0; i < rows; i++) {
    const weight = scale * load<f32>(weights + i * 4);
    for (let j = 0; j < columns; j++, at += 4) {
      const error = load<f32>(output + at) - load<f32>(target + at);
      total += weight * error * error;
      store<f32>(slope + at, 2 * weight * error);
    }
  }
  store<f64>(loss, total);
}

export function softmax(y: usize, x: usize, rows: i32, columns: i32): void {
  for (let i = 0; i < rows; i++) softmaxRow(y + i * columns * 4, x + i * columns * 4, columns);
}

export function crossEntropy(
  loss: usize,
  slope: usize,
  logits: usize,
  labels: usize,
  weights: usize,
  rows: i32,
  columns: i32,
  scale: f32,
): void {
  let total: f64 = 0;
  for (let i = 0; i < rows; i++, slope += columns * 4, logits += columns * 4) {
    const weight = scale * load<f32>(weights + i * 4);
    const label = load<i32>(labels + i * 4);
    total += weight * (softmaxRow(slope, logits, columns) - load<f32>(logits + label * 4));
    for (let j = 0; j < columns; j++) {
      const error = load<f32>(slope + j * 4) - <f32>(j === label);
      // Chances this small would turn into denormals in the layers below.
      store<f32>(slope + j * 4, abs(error) < 1e-12 ? 0 : weight * error);
    }
  }
  store<f64>(loss, total);
}
