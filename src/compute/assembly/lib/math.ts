// Four float32 lanes at a time, without the lookup tables of the standard library.

export function sumLanes(v: v128): f32 {
  return f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + (f32x4.extract_lane(v, 2) + f32x4.extract_lane(v, 3));
}

export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** 2^n times the Taylor series of the remainder; within 3e-7 relative. */
export function exp4(input: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(input, f32x4.splat(-87)), f32x4.splat(87));
  // Adding 1.5 * 2^23 rounds to a whole number and leaves it in the low bits.
  const rounder = f32x4.splat(12582912);
  const shifted = multiplyAdd(x, f32x4.splat(<f32>Math.LOG2E), rounder);
  const n = f32x4.sub(shifted, rounder);
  const r = multiplyAdd(n, f32x4.splat(2.1219444e-4), multiplyAdd(n, f32x4.splat(-0.693359375), x));
  let series = multiplyAdd(r, f32x4.splat(1.0 / 720), f32x4.splat(1.0 / 120));
  series = multiplyAdd(series, r, f32x4.splat(1.0 / 24));
  series = multiplyAdd(series, r, f32x4.splat(1.0 / 6));
  series = multiplyAdd(series, r, f32x4.splat(0.5));
  series = multiplyAdd(series, r, f32x4.splat(1));
  series = multiplyAdd(series, r, f32x4.splat(1));
  return i32x4.add(series, i32x4.shl(shifted, 23));
}

export function sigmoid4(x: v128): v128 {
  const one = f32x4.splat(1);
  return f32x4.div(one, f32x4.add(one, inline.always(exp4(f32x4.neg(x)))));
}

export function tanh4(x: v128): v128 {
  const half = inline.always(sigmoid4(f32x4.add(x, x)));
  return f32x4.sub(f32x4.add(half, half), f32x4.splat(1));
}

export function dot(a: usize, b: usize, count: i32): f32 {
  const bytes = (<usize>count) << 2;
  let even = f32x4.splat(0);
  let odd = f32x4.splat(0);
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    even = multiplyAdd(v128.load(a + at), v128.load(b + at), even);
    odd = multiplyAdd(v128.load(a + at, 16), v128.load(b + at, 16), odd);
  }
  let total = sumLanes(f32x4.add(even, odd));
  for (; at < bytes; at += 4) total += load<f32>(a + at) * load<f32>(b + at);
  return total;
}

/** y += factor * x */
export function addScaled(y: usize, x: usize, factor: f32, count: i32): void {
  const bytes = (<usize>count) << 2;
  const factors = f32x4.splat(factor);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(y + at, multiplyAdd(v128.load(x + at), factors, v128.load(y + at)));
  for (; at < bytes; at += 4) store<f32>(y + at, load<f32>(x + at) * factor + load<f32>(y + at));
}

/** The natural logarithm of positive normal numbers, from the series of atanh; within 2e-7 relative. */
export function log4(x: v128): v128 {
  const one = f32x4.splat(1);
  // The exponent that leaves a mantissa between the roots of 1/2 and 2.
  const exponent = i32x4.shr_s(i32x4.sub(x, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const s = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
  const square = f32x4.mul(s, s);
  let series = multiplyAdd(square, f32x4.splat(2.0 / 9), f32x4.splat(2.0 / 7));
  series = multiplyAdd(series, square, f32x4.splat(2.0 / 5));
  series = multiplyAdd(series, square, f32x4.splat(2.0 / 3));
  series = multiplyAdd(series, square, f32x4.splat(2));
  return multiplyAdd(f32x4.convert_i32x4_s(exponent), f32x4.splat(<f32>Math.LN2), f32x4.mul(series, s));
}
