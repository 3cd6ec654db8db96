import { dot, multiplyAdd } from './lib/math';

/** Writes the sum of squares to `to`. */
export function sumSquares(to: usize, x: usize, count: i32): void {
  store<f32>(to, dot(x, x, count));
}

/**
 * One step on `count` values, a multiple of four. The caller folds the bias corrections into `rate` and `epsilon`.
 * `shrink` is the decoupled weight decay's factor, and `gain` scales the gradient.
 */
export function adam(
  values: usize,
  gradient: usize,
  mean: usize,
  square: usize,
  count: i32,
  rate: f32,
  epsilon: f32,
  rest1: f32,
  rest2: f32,
  shrink: f32,
  gain: f32,
): void {
  const rates = f32x4.splat(rate);
  const epsilons = f32x4.splat(epsilon);
  const rests1 = f32x4.splat(rest1);
  const rests2 = f32x4.splat(rest2);
  const shrinks = f32x4.splat(shrink);
  const gains = f32x4.splat(gain);
  // Where the gradient stays zero, as behind a dead ReLU, the moments would decay into slow denormals.
  const floor = f32x4.splat(1e-16);
  for (let at: usize = 0; at < <usize>count * 4; at += 16) {
    const g = f32x4.mul(v128.load(gradient + at), gains);
    const oldMean = v128.load(mean + at);
    const oldSquare = v128.load(square + at);
    const floored = f32x4.add(g, floor);
    const m = multiplyAdd(f32x4.sub(floored, oldMean), rests1, oldMean);
    const v = multiplyAdd(f32x4.sub(f32x4.mul(floored, floored), oldSquare), rests2, oldSquare);
    v128.store(mean + at, m);
    v128.store(square + at, v);
    const move = f32x4.div(f32x4.mul(m, rates), f32x4.add(f32x4.sqrt(v), epsilons));
    v128.store(values + at, f32x4.sub(f32x4.mul(v128.load(values + at), shrinks), move));
  }
}
