import { exp4, log4 } from './math';

/** `y` may be `x`. Returns the logarithm of the sum of the exponentials. */
export function softmaxRow(y: usize, x: usize, count: i32): f32 {
  let top = load<f32>(x);
  for (let j = 1; j < count; j++) top = max(top, load<f32>(x + j * 4));
  let sum: f32 = 0;
  for (let j = 0; j < count; j++) {
    const value = f32x4.extract_lane(inline.always(exp4(f32x4.splat(load<f32>(x + j * 4) - top))), 0);
    store<f32>(y + j * 4, value);
    sum += value;
  }
  for (let j = 0; j < count; j++) store<f32>(y + j * 4, load<f32>(y + j * 4) / sum);
  return top + f32x4.extract_lane(log4(f32x4.splat(sum)), 0);
}
