import { scratch } from './lib/host';
import { dot, multiplyAdd } from './lib/math';
import { addTerm, addTerms } from './lib/sparse';

/** Writes the sum of squares to `to`. */
export function sumSquares(to: usize, x: usize, count: i32): void {
  store<f32>(to, dot(x, x, count));
}

/**
 * One step on `count` values, a multiple of four. The caller folds the bias corrections into `rate` and `epsilon`.
 * `rest1` and `rest2` are 1 less the betas, `shrink` is the weight decay's factor, and `gain` scales the gradient.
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
  const floor = f32x4.splat(1e-14);
  for (let at: usize = 0; at < <usize>count * 4; at += 16) {
    const g = multiplyAdd(v128.load(gradient + at), gains, floor);
    const oldMean = v128.load(mean + at);
    const oldSquare = v128.load(square + at);
    const m = multiplyAdd(f32x4.sub(g, oldMean), rests1, oldMean);
    const v = multiplyAdd(f32x4.sub(f32x4.mul(g, g), oldSquare), rests2, oldSquare);
    v128.store(mean + at, m);
    v128.store(square + at, v);
    const move = f32x4.div(f32x4.mul(m, rates), f32x4.add(f32x4.sqrt(v), epsilons));
    v128.store(values + at, f32x4.sub(f32x4.mul(v128.load(values + at), shrinks), move));
  }
}

const STRETCH = 2048;
const TERMS = STRETCH * 4;

/**
 * `adam` for a weight matrix whose gradient is dyᵀ x, of few rows. The gradient is made a stretch at a time, from the
 * rows that a ReLU has not shut off, and never leaves the cache. `first` and `last` bound the weight's rows; `first`
 * is a multiple of four.
 */
export function adamOfProduct(
  values: usize,
  mean: usize,
  square: usize,
  dy: usize,
  x: usize,
  rows: i32,
  outputs: i32,
  inputs: i32,
  first: i32,
  last: i32,
  rate: f32,
  epsilon: f32,
  rest1: f32,
  rest2: f32,
  shrink: f32,
): void {
  const terms = scratch + TERMS;
  let at = <usize>first * inputs * 4;
  let held = 0;
  memory.fill(scratch, 0, min(STRETCH, (last - first) * inputs + 4) * 4);
  for (let output = first; output < last; output++) {
    let end = terms;
    for (let row = 0; row < rows; row++) {
      end = inline.always(addTerm(end, load<f32>(dy + (row * outputs + output) * 4), x + row * inputs * 4));
    }
    for (let from = 0; from < inputs; ) {
      const count = min(inputs - from, STRETCH - held);
      addTerms(scratch + held * 4, terms, end, from * 4, count);
      from += count;
      held += count;
      if (held < STRETCH) continue;
      adam(values + at, scratch, mean + at, square + at, held, rate, epsilon, rest1, rest2, shrink, 1);
      at += held * 4;
      held = 0;
      memory.fill(scratch, 0, STRETCH * 4);
    }
  }
  adam(values + at, scratch, mean + at, square + at, held, rate, epsilon, rest1, rest2, shrink, 1);
}
