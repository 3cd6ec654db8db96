import { dot, multiplyAdd, sumLanes } from './lib/math';

function countLanes(v: v128): i32 {
  return i32x4.extract_lane(v, 0) + i32x4.extract_lane(v, 1) + i32x4.extract_lane(v, 2) + i32x4.extract_lane(v, 3);
}

/** All ones where a and b have opposite signs. */
function opposed(a: v128, b: v128): v128 {
  return f32x4.lt(f32x4.mul(a, b), f32x4.splat(0));
}

/** For each channel, three sums over a window: of |x|, of x², and of the squared distance from the mean. */
export function amplitudeSums(to: usize, from: usize, stride: usize, channels: i32, samples: i32): void {
  for (let channel = 0; channel < channels; channel++, from += stride, to += 12) {
    const end = from + <usize>samples * 4;
    let plain = f32x4.splat(0);
    let absolute = plain;
    let squares = plain;
    let at = from;
    for (; at + 16 <= end; at += 16) {
      const x = v128.load(at);
      plain = f32x4.add(plain, x);
      absolute = f32x4.add(absolute, f32x4.abs(x));
      squares = multiplyAdd(x, x, squares);
    }
    for (; at < end; at += 4) {
      const x = v128.load32_zero(at);
      plain = f32x4.add(plain, x);
      absolute = f32x4.add(absolute, f32x4.abs(x));
      squares = multiplyAdd(x, x, squares);
    }
    const mean = sumLanes(plain) / <f32>samples;
    const energy = sumLanes(squares);
    let spread = energy - mean * mean * <f32>samples;
    // Under an offset that difference cancels, so the window is summed again about its mean.
    if (spread < 0.25 * energy) {
      spread = 0;
      for (at = from; at < end; at += 4) spread += (load<f32>(at) - mean) * (load<f32>(at) - mean);
    }
    store<f32>(to, sumLanes(absolute));
    store<f32>(to, energy, 4);
    store<f32>(to, spread, 8);
  }
}

/** For each channel: the waveform length, the zero crossings and the slope sign changes of a window. */
export function slopeSums(to: usize, from: usize, stride: usize, channels: i32, samples: i32): void {
  for (let channel = 0; channel < channels; channel++, from += stride, to += 12) {
    const end = from + <usize>samples * 4;
    let lengths = f32x4.splat(0);
    let crossed = i32x4.splat(0);
    let turned = crossed;
    let at = from;
    for (; at + 24 <= end; at += 16) {
      const x = v128.load(at);
      const next = v128.load(at, 4);
      const step = f32x4.sub(next, x);
      lengths = f32x4.add(lengths, f32x4.abs(step));
      crossed = i32x4.sub(crossed, opposed(x, next));
      turned = i32x4.sub(turned, opposed(step, f32x4.sub(v128.load(at, 8), next)));
    }
    let length = sumLanes(lengths);
    let crossings = countLanes(crossed);
    let turns = countLanes(turned);
    for (; at + 8 <= end; at += 4) {
      const step = load<f32>(at, 4) - load<f32>(at);
      length += abs(step);
      crossings += <i32>(load<f32>(at) * load<f32>(at, 4) < 0);
      if (at + 12 <= end) turns += <i32>(step * (load<f32>(at, 8) - load<f32>(at, 4)) < 0);
    }
    store<f32>(to, length);
    store<f32>(to, <f32>crossings, 4);
    store<f32>(to, <f32>turns, 8);
  }
}

/** For each channel, the sum over a window of its product with the channel that `partners` names. */
export function pairSums(to: usize, from: usize, stride: usize, channels: i32, samples: i32, partners: usize): void {
  for (let channel = 0; channel < channels; channel++) {
    const partner = load<i32>(partners + 4 * channel);
    store<f32>(to + 4 * channel, dot(from + channel * stride, from + partner * stride, samples));
  }
}
