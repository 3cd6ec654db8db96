// Layers on sequences that are stored by example, then step.
import { multiply } from './lib/gemm';
import { dot, multiplyAdd, sigmoid4, tanh4 } from './lib/math';
import { softmaxRow } from './lib/softmax';

/**
 * An LSTM from a zero state. A row of `gates` holds the input's share of the input, forget, candidate and output gates,
 * and is left holding their values. `size` is a multiple of four.
 */
export function lstm(
  states: usize,
  cells: usize,
  gates: usize,
  weight: usize,
  examples: i32,
  steps: i32,
  size: i32,
): void {
  const row = size * 4;
  for (let step = 0; step < steps; step++) {
    if (step > 0) {
      multiply(
        false,
        true,
        examples,
        4 * size,
        size,
        1,
        states + (step - 1) * row,
        steps * size,
        weight,
        size,
        1,
        gates + step * 4 * row,
        steps * 4 * size,
      );
    }
    for (let example = 0; example < examples; example++) {
      let at = (example * steps + step) * row;
      for (let gate = gates + 4 * at, end = gate + row; gate < end; gate += 16, at += 16) {
        const input = sigmoid4(v128.load(gate));
        const forget = sigmoid4(v128.load(gate + row));
        const candidate = tanh4(v128.load(gate + 2 * row));
        const output = sigmoid4(v128.load(gate + 3 * row));
        const before = step > 0 ? v128.load(cells + at - row) : f32x4.splat(0);
        const cell = multiplyAdd(forget, before, f32x4.mul(input, candidate));
        v128.store(gate, input);
        v128.store(gate + row, forget);
        v128.store(gate + 2 * row, candidate);
        v128.store(gate + 3 * row, output);
        v128.store(cells + at, cell);
        v128.store(states + at, f32x4.mul(output, tanh4(cell)));
      }
    }
  }
}

function throughSigmoid(slope: v128, value: v128): v128 {
  return f32x4.mul(slope, f32x4.mul(value, f32x4.sub(f32x4.splat(1), value)));
}

function throughTanh(slope: v128, value: v128): v128 {
  return f32x4.mul(slope, f32x4.sub(f32x4.splat(1), f32x4.mul(value, value)));
}

/** Overwrites `gates` with their gradient and `dStates` with working values, and adds to `dWeight`. */
export function lstmBackward(
  dStates: usize,
  dWeight: usize,
  carried: usize,
  states: usize,
  cells: usize,
  gates: usize,
  weight: usize,
  examples: i32,
  steps: i32,
  size: i32,
): void {
  const row = size * 4;
  memory.fill(carried, 0, examples * row);
  for (let step = steps - 1; step >= 0; step--) {
    for (let example = 0, carry = carried; example < examples; example++) {
      let at = (example * steps + step) * row;
      for (let gate = gates + 4 * at, end = gate + row; gate < end; gate += 16, at += 16, carry += 16) {
        const input = v128.load(gate);
        const forget = v128.load(gate + row);
        const candidate = v128.load(gate + 2 * row);
        const output = v128.load(gate + 3 * row);
        const squashed = tanh4(v128.load(cells + at));
        const before = step > 0 ? v128.load(cells + at - row) : f32x4.splat(0);
        const dState = v128.load(dStates + at);
        const dCell = f32x4.add(v128.load(carry), throughTanh(f32x4.mul(dState, output), squashed));
        v128.store(gate, throughSigmoid(f32x4.mul(dCell, candidate), input));
        v128.store(gate + row, throughSigmoid(f32x4.mul(dCell, before), forget));
        v128.store(gate + 2 * row, throughTanh(f32x4.mul(dCell, input), candidate));
        v128.store(gate + 3 * row, throughSigmoid(f32x4.mul(dState, squashed), output));
        v128.store(carry, f32x4.mul(dCell, forget));
      }
    }
    if (step === 0) break;
    const dGates = gates + step * 4 * row;
    multiply(
      false,
      false,
      examples,
      size,
      4 * size,
      1,
      dGates,
      steps * 4 * size,
      weight,
      size,
      1,
      dStates + (step - 1) * row,
      steps * size,
    );
  }
  // Each row's gates go with the row before's state. An example's last state meets the next one's first gates: zero it.
  for (let example = 1; example <= examples; example++) memory.fill(states + (example * steps - 1) * row, 0, row);
  const rows = examples * steps - 1;
  if (rows > 0)
    multiply(true, false, 4 * size, size, rows, 1, gates + 4 * row, 4 * size, states, size, 1, dWeight, size);
}

/** Self-attention. A row of `packed` holds its queries, keys and values; `shares` gets each head's steps by steps. */
export function attend(
  y: usize,
  shares: usize,
  packed: usize,
  examples: i32,
  steps: i32,
  width: i32,
  heads: i32,
): void {
  const size = width / heads;
  const scale = <f32>1 / sqrt(<f32>size);
  for (let example = 0; example < examples; example++) {
    for (let head = 0; head < heads; head++, shares += steps * steps * 4) {
      const query = packed + (example * steps * 3 * width + head * size) * 4;
      const out = y + (example * steps * width + head * size) * 4;
      multiply(
        false,
        true,
        steps,
        steps,
        size,
        scale,
        query,
        3 * width,
        query + width * 4,
        3 * width,
        0,
        shares,
        steps,
      );
      for (let step = 0; step < steps; step++) softmaxRow(shares + step * steps * 4, shares + step * steps * 4, steps);
      multiply(false, false, steps, size, steps, 1, shares, steps, query + width * 8, 3 * width, 0, out, width);
    }
  }
}

/** Adds to `dPacked`. `work` is steps by steps. */
export function attendBackward(
  dPacked: usize,
  dy: usize,
  work: usize,
  shares: usize,
  packed: usize,
  examples: i32,
  steps: i32,
  width: i32,
  heads: i32,
): void {
  const size = width / heads;
  const scale = <f32>1 / sqrt(<f32>size);
  const stride = 3 * width;
  for (let example = 0; example < examples; example++) {
    for (let head = 0; head < heads; head++, shares += steps * steps * 4) {
      const query = (example * steps * stride + head * size) * 4;
      const key = query + width * 4;
      const value = key + width * 4;
      const dOut = dy + (example * steps * width + head * size) * 4;
      multiply(true, false, steps, size, steps, 1, shares, steps, dOut, width, 1, dPacked + value, stride);
      multiply(false, true, steps, steps, size, 1, dOut, width, packed + value, stride, 0, work, steps);
      for (let at = 0; at < steps * steps * 4; ) {
        const common = dot(work + at, shares + at, steps);
        for (const end = at + steps * 4; at < end; at += 4) {
          store<f32>(work + at, load<f32>(shares + at) * (load<f32>(work + at) - common));
        }
      }
      multiply(false, false, steps, size, steps, scale, work, steps, packed + key, stride, 1, dPacked + query, stride);
      multiply(true, false, steps, size, steps, scale, work, steps, packed + query, stride, 1, dPacked + key, stride);
    }
  }
}

/** Keeps each row's normalised values in `normal`, and the reciprocal of its standard deviation in `inverse`. */
export function layerNorm(
  y: usize,
  normal: usize,
  inverse: usize,
  x: usize,
  gain: usize,
  bias: usize,
  rows: i32,
  columns: i32,
  epsilon: f32,
): void {
  const bytes = columns * 4;
  for (let row = 0; row < rows; row++, x += bytes, y += bytes, normal += bytes) {
    let sum: f32 = 0;
    for (let at = 0; at < bytes; at += 4) sum += load<f32>(x + at);
    const mean = f32x4.splat(sum / <f32>columns);
    for (let at = 0; at < bytes; at += 16) v128.store(normal + at, f32x4.sub(v128.load(x + at), mean));
    store<f32>(inverse + row * 4, <f32>1 / sqrt(dot(normal, normal, columns) / <f32>columns + epsilon));
    for (let at = 0; at < bytes; at += 16) {
      const value = f32x4.mul(v128.load(normal + at), v128.load32_splat(inverse + row * 4));
      v128.store(normal + at, value);
      v128.store(y + at, multiplyAdd(value, v128.load(gain + at), v128.load(bias + at)));
    }
  }
}

/** Turns `dy` into the input's gradient in place, and adds to `dGain`. */
export function layerNormBackward(
  dy: usize,
  dGain: usize,
  normal: usize,
  inverse: usize,
  gain: usize,
  rows: i32,
  columns: i32,
): void {
  const bytes = columns * 4;
  for (let row = 0; row < rows; row++, dy += bytes, normal += bytes) {
    let sum: f32 = 0;
    for (let at = 0; at < bytes; at += 4) {
      const slope = load<f32>(dy + at);
      store<f32>(dGain + at, load<f32>(dGain + at) + slope * load<f32>(normal + at));
      store<f32>(dy + at, slope * load<f32>(gain + at));
      sum += load<f32>(dy + at);
    }
    const mean = sum / <f32>columns;
    const along = dot(dy, normal, columns) / <f32>columns;
    const factor = load<f32>(inverse + row * 4);
    for (let at = 0; at < bytes; at += 4)
      store<f32>(dy + at, factor * (load<f32>(dy + at) - mean - along * load<f32>(normal + at)));
  }
}
