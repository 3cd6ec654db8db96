// Images are stored row by row, with the channels of a pixel side by side.
import { addScaled, multiplyAdd } from './lib/math';

// A window is described by these int32 values, in this order.
const HEIGHT = 0;
const WIDTH = 4;
const CHANNELS = 8;
const OUT_HEIGHT = 12;
const OUT_WIDTH = 16;
const KERNEL_HEIGHT = 20;
const KERNEL_WIDTH = 24;
const STRIDE_DOWN = 28;
const STRIDE_ACROSS = 32;
const PAD_TOP = 36;
const PAD_LEFT = 40;

/**
 * Copies each window into a row of `patches`, whose padding stays as it is. With `back`, adds the rows into the
 * images instead.
 */
export function movePatches(patches: usize, images: usize, count: i32, window: usize, back: bool): void {
  const height = load<i32>(window, HEIGHT);
  const width = load<i32>(window, WIDTH);
  const pixel = load<i32>(window, CHANNELS) * 4;
  const kernelHeight = load<i32>(window, KERNEL_HEIGHT);
  const kernelWidth = load<i32>(window, KERNEL_WIDTH);
  for (let image = 0; image < count; image++, images += height * width * pixel) {
    for (let i = 0; i < load<i32>(window, OUT_HEIGHT); i++) {
      const top = i * load<i32>(window, STRIDE_DOWN) - load<i32>(window, PAD_TOP);
      for (let j = 0; j < load<i32>(window, OUT_WIDTH); j++, patches += kernelHeight * kernelWidth * pixel) {
        const left = j * load<i32>(window, STRIDE_ACROSS) - load<i32>(window, PAD_LEFT);
        const first = max(0, -left);
        const bytes = (min(kernelWidth, width - left) - first) * pixel;
        const end = bytes > 0 ? min(kernelHeight, height - top) : 0;
        for (let row = max(0, -top); row < end; row++) {
          const patch = patches + (row * kernelWidth + first) * pixel;
          const source = images + ((top + row) * width + left + first) * pixel;
          if (back) inline.always(addScaled(source, patch, 1, bytes >> 2));
          else {
            let at = 0;
            for (; at + 16 <= bytes; at += 16) v128.store(patch + at, v128.load(source + at));
            for (; at < bytes; at += 4) store<f32>(patch + at, load<f32>(source + at));
          }
        }
      }
    }
  }
}

/** Each output is the largest of `size` values that lie `channels` apart. `winners` gets which of them it was. */
export function maxOfPatches(y: usize, winners: usize, patches: usize, rows: i32, size: i32, channels: i32): void {
  for (let row = 0; row < rows; row++, y += channels * 4, winners += channels * 4, patches += size * channels * 4) {
    // Lanes past the last channel spill into the next row, which is written later, or into the spare lanes.
    for (let at = 0; at < channels * 4; at += 16) {
      let best = v128.load(patches + at);
      let winner = i32x4.splat(0);
      for (let k = 1; k < size; k++) {
        const value = v128.load(patches + k * channels * 4 + at);
        winner = v128.bitselect(i32x4.splat(k), winner, f32x4.gt(value, best));
        best = f32x4.pmax(best, value);
      }
      v128.store(y + at, best);
      v128.store(winners + at, winner);
    }
  }
}

export function spreadToWinners(patches: usize, winners: usize, dy: usize, rows: i32, size: i32, channels: i32): void {
  for (let row = 0; row < rows; row++, dy += channels * 4, winners += channels * 4) {
    for (let k = 0; k < size; k++, patches += channels * 4) {
      for (let at = 0; at < channels * 4; at += 16) {
        v128.store(patches + at, v128.and(v128.load(dy + at), i32x4.eq(v128.load(winners + at), i32x4.splat(k))));
      }
    }
  }
}

/** The mean and the biased variance of each column. */
export function columnMoments(mean: usize, variance: usize, x: usize, rows: i32, columns: i32): void {
  const bytes = (columns * 4 + 15) & ~15;
  const share = f32x4.splat(1 / <f32>rows);
  memory.fill(mean, 0, bytes);
  memory.fill(variance, 0, bytes);
  for (let i = 0, row = x; i < rows; i++, row += columns * 4) {
    for (let at = 0; at < bytes; at += 16)
      v128.store(mean + at, multiplyAdd(v128.load(row + at), share, v128.load(mean + at)));
  }
  for (let i = 0, row = x; i < rows; i++, row += columns * 4) {
    for (let at = 0; at < bytes; at += 16) {
      const off = f32x4.sub(v128.load(row + at), v128.load(mean + at));
      v128.store(variance + at, multiplyAdd(f32x4.mul(off, off), share, v128.load(variance + at)));
    }
  }
}

/** running = (1 - momentum) running + momentum gain latest */
export function track(running: usize, latest: usize, count: i32, momentum: f32, gain: f32): void {
  for (let at = 0; at < count * 4; at += 4) {
    store<f32>(running + at, (1 - momentum) * load<f32>(running + at) + momentum * gain * load<f32>(latest + at));
  }
}

/** Also writes the reciprocal of each column's standard deviation to `inverse`. */
export function batchNorm(
  y: usize,
  x: usize,
  mean: usize,
  variance: usize,
  inverse: usize,
  gain: usize,
  bias: usize,
  rows: i32,
  columns: i32,
  epsilon: f32,
): void {
  const bytes = columns * 4;
  for (let at = 0; at < bytes; at += 4) store<f32>(inverse + at, 1 / sqrt(load<f32>(variance + at) + epsilon));
  for (let i = 0; i < rows; i++, x += bytes, y += bytes) {
    for (let at = 0; at < bytes; at += 16) {
      const normal = f32x4.mul(f32x4.sub(v128.load(x + at), v128.load(mean + at)), v128.load(inverse + at));
      v128.store(y + at, multiplyAdd(normal, v128.load(gain + at), v128.load(bias + at)));
    }
  }
}

/** Turns `dy` into the input's gradient in place, and writes this batch's gradients of the gain and the bias. */
export function batchNormBackward(
  dy: usize,
  x: usize,
  mean: usize,
  inverse: usize,
  gain: usize,
  dGain: usize,
  dBias: usize,
  rows: i32,
  columns: i32,
): void {
  const bytes = columns * 4;
  memory.fill(dGain, 0, (bytes + 15) & ~15);
  memory.fill(dBias, 0, (bytes + 15) & ~15);
  for (let i = 0, row: usize = 0; i < rows; i++, row += bytes) {
    for (let at = 0; at < bytes; at += 16) {
      const slope = v128.load(dy + row + at);
      const normal = f32x4.mul(f32x4.sub(v128.load(x + row + at), v128.load(mean + at)), v128.load(inverse + at));
      v128.store(dGain + at, multiplyAdd(slope, normal, v128.load(dGain + at)));
      v128.store(dBias + at, f32x4.add(slope, v128.load(dBias + at)));
    }
  }
  const shares = f32x4.splat(<f32>1 / <f32>rows);
  for (let i = 0; i < rows; i++, x += bytes, dy += bytes) {
    for (let at = 0; at < bytes; at += 16) {
      const slope = v128.load(dy + at);
      const normal = f32x4.mul(f32x4.sub(v128.load(x + at), v128.load(mean + at)), v128.load(inverse + at));
      const common = f32x4.mul(multiplyAdd(normal, v128.load(dGain + at), v128.load(dBias + at)), shares);
      const result = f32x4.mul(f32x4.sub(slope, common), f32x4.mul(v128.load(gain + at), v128.load(inverse + at)));
      const inRow = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(bytes - at));
      v128.store(dy + at, v128.bitselect(result, slope, inRow));
    }
  }
}
