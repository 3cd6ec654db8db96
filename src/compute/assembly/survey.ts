// Running facts and Welch sums of float32 channels. One complex transform carries eight channels: four lanes in
// the real part and four in the imaginary part. A point of the transform is 32 bytes.
import { scratch } from './lib/host';
import { multiplyAdd, sumLanes } from './lib/math';

// A channel's tally, in float64. src/signal/channel-survey.ts reads it in this order.
const LOW = 0;
const HIGH = 8;
const STEP = 16;
const SUM = 24;
const SQUARES = 32;
const STUCK = 40;
const MISSING = 48;
const HELD = 56;
/** Two counts for each rail: at it, and just inside it. */
const AT_LOW = 64;
const AT_HIGH = 80;
/** Samples that must all be equal to count as stuck. */
const RUN = 64;

function finite(value: f64): bool {
  return abs(value) < Infinity;
}

function add(at: usize, value: f64): void {
  store<f64>(at, load<f64>(at) + value);
}

function lowest(v: v128): f32 {
  return min(
    min(f32x4.extract_lane(v, 0), f32x4.extract_lane(v, 1)),
    min(f32x4.extract_lane(v, 2), f32x4.extract_lane(v, 3)),
  );
}

/** Replaces each sample that is not finite by the last that was, or by the first that will be. */
function bridgeGaps(data: usize, end: usize, tally: usize): void {
  let zeros = f32x4.splat(0);
  let at = data;
  for (; at + 16 <= end; at += 16) zeros = v128.or(zeros, f32x4.sub(v128.load(at), v128.load(at)));
  if (at < end || v128.any_true(zeros)) {
    let held = <f32>load<f64>(tally, HELD);
    for (at = data; at < end && !finite(held); at += 4) held = load<f32>(at);
    for (at = data; at < end; at += 4) {
      if (finite(load<f32>(at))) held = load<f32>(at);
      else {
        store<f32>(at, finite(held) ? held : 0);
        add(tally + MISSING, 1);
      }
    }
    if (!finite(held)) return;
  }
  store<f64>(tally, load<f32>(end - 4), HELD);
}

/** Counts the samples within `width` of a rail, and those in the next `width` inwards. */
function countAtRail(data: usize, end: usize, rail: f32, width: f32, counts: usize): void {
  let outer = 0;
  let inner = 0;
  for (let at = data; at < end; at += 4) {
    const distance = abs(load<f32>(at) - rail);
    outer += <i32>(distance <= width);
    inner += <i32>(distance <= 2 * width);
  }
  add(counts, outer);
  add(counts + 8, inner - outer);
}

/** Adds samples to a channel's tally. A rail's counts start again when a sample lies well beyond it. */
export function tallySamples(data: usize, samples: i32, tally: usize): void {
  const end = data + samples * 4;
  bridgeGaps(data, end, tally);
  if (!finite(load<f64>(tally, HELD))) return;
  const origin = load<f32>(data);
  const origins = f32x4.splat(origin);
  let lows = origins;
  let highs = origins;
  let steps = f32x4.splat(Infinity);
  let sum: f64 = 0;
  let squares: f64 = 0;
  let stuck = 0;
  let at = data;
  for (; at + RUN * 4 <= end; ) {
    let sums = f32x4.splat(0);
    let powers = f32x4.splat(0);
    let moved = f32x4.splat(0);
    const first = v128.load32_splat(at);
    for (let before = first, last = at + RUN * 4; at < last; at += 16) {
      const x = v128.load(at);
      lows = f32x4.pmin(lows, x);
      highs = f32x4.pmax(highs, x);
      const change = f32x4.abs(f32x4.sub(x, v128.shuffle<f32>(before, x, 3, 4, 5, 6)));
      // No change becomes NaN, which pmin passes over.
      steps = f32x4.pmin(steps, v128.or(change, f32x4.eq(change, f32x4.splat(0))));
      moved = v128.or(moved, change);
      const centred = f32x4.sub(x, origins);
      sums = f32x4.add(sums, centred);
      powers = multiplyAdd(centred, centred, powers);
      before = x;
    }
    sum += sumLanes(sums);
    squares += sumLanes(powers);
    if (!v128.any_true(moved)) stuck += RUN;
  }
  let low = lowest(lows);
  let high = -lowest(f32x4.neg(highs));
  for (; at < end; at += 4) {
    const x = load<f32>(at);
    low = min(low, x);
    high = max(high, x);
    sum += x - origin;
    squares += <f64>(x - origin) * (x - origin);
  }
  add(tally + SUM, sum + <f64>origin * samples);
  add(tally + SQUARES, squares + <f64>origin * (2 * sum + <f64>origin * samples));
  add(tally + STUCK, stuck);

  const oldLow = <f32>load<f64>(tally, LOW);
  const oldHigh = <f32>load<f64>(tally, HIGH);
  const floor = min(low, oldLow);
  const ceiling = max(high, oldHigh);
  const step = min(lowest(steps), <f32>load<f64>(tally, STEP));
  const width = max<f32>((ceiling - floor) * 0.01, finite(step) ? 1.25 * step : 0);
  store<f64>(tally, floor, LOW);
  store<f64>(tally, ceiling, HIGH);
  store<f64>(tally, step, STEP);
  if (floor < oldLow - width) v128.store(tally, f64x2.splat(0), AT_LOW);
  if (ceiling > oldHigh + width) v128.store(tally, f64x2.splat(0), AT_HIGH);
  if (low <= floor + 2 * width) countAtRail(data, end, floor, width, tally + AT_LOW);
  if (high >= ceiling - 2 * width) countAtRail(data, end, ceiling, width, tally + AT_HIGH);
}

/** Lays four channels side by side in every second 16 bytes, less their means and times the taper. */
function gatherLanes(points: usize, data: usize, stride: usize, size: i32, taper: usize): void {
  let origin = f32x4.splat(0);
  let total = f32x4.splat(0);
  for (let i = 0; i < size; i += 4) {
    const at = data + i * 4;
    const a = v128.load(at);
    const b = v128.load(at + stride);
    const c = v128.load(at + 2 * stride);
    const d = v128.load(at + 3 * stride);
    const ab01 = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const ab23 = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const cd01 = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const cd23 = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    if (i === 0) origin = v128.shuffle<f64>(ab01, cd01, 0, 2);
    const x0 = f32x4.sub(v128.shuffle<f64>(ab01, cd01, 0, 2), origin);
    const x1 = f32x4.sub(v128.shuffle<f64>(ab01, cd01, 1, 3), origin);
    const x2 = f32x4.sub(v128.shuffle<f64>(ab23, cd23, 0, 2), origin);
    const x3 = f32x4.sub(v128.shuffle<f64>(ab23, cd23, 1, 3), origin);
    total = f32x4.add(total, f32x4.add(f32x4.add(x0, x1), f32x4.add(x2, x3)));
    const to = points + i * 32;
    v128.store(to, x0);
    v128.store(to, x1, 32);
    v128.store(to, x2, 64);
    v128.store(to, x3, 96);
  }
  const mean = f32x4.div(total, f32x4.splat(<f32>size));
  for (let at = points, end = points + size * 32; at < end; at += 32, taper += 4) {
    v128.store(at, f32x4.mul(f32x4.sub(v128.load(at), mean), v128.load32_splat(taper)));
  }
}

function storeTurned(at: usize, real: v128, imaginary: v128, twiddle: usize): void {
  const cosine = v128.load32_splat(twiddle);
  const sine = v128.load32_splat(twiddle, 4);
  v128.store(at, f32x4.sub(f32x4.mul(real, cosine), f32x4.mul(imaginary, sine)));
  v128.store(at, multiplyAdd(real, sine, f32x4.mul(imaginary, cosine)), 16);
}

/** Decimation in frequency, two stages a pass. The bins come out in bit-reversed order. */
function transform(points: usize, size: i32, twiddles: usize): void {
  const end = points + size * 32;
  let span = size;
  for (; span >= 4; span >>= 2) {
    const quarter = <usize>span * 8;
    const turn = <usize>(size / span) * 8;
    for (let block = points; block < end; block += 4 * quarter) {
      for (let a = block, angle: usize = 0; a < block + quarter; a += 32, angle += turn) {
        const b = a + quarter;
        const c = b + quarter;
        const d = c + quarter;
        const evenRe = f32x4.add(v128.load(a), v128.load(c));
        const evenIm = f32x4.add(v128.load(a, 16), v128.load(c, 16));
        const oddRe = f32x4.add(v128.load(b), v128.load(d));
        const oddIm = f32x4.add(v128.load(b, 16), v128.load(d, 16));
        const acRe = f32x4.sub(v128.load(a), v128.load(c));
        const acIm = f32x4.sub(v128.load(a, 16), v128.load(c, 16));
        const bdRe = f32x4.sub(v128.load(b), v128.load(d));
        const bdIm = f32x4.sub(v128.load(b, 16), v128.load(d, 16));
        v128.store(a, f32x4.add(evenRe, oddRe));
        v128.store(a, f32x4.add(evenIm, oddIm), 16);
        inline.always(storeTurned(b, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm), twiddles + 2 * angle));
        inline.always(storeTurned(c, f32x4.add(acRe, bdIm), f32x4.sub(acIm, bdRe), twiddles + angle));
        inline.always(storeTurned(d, f32x4.sub(acRe, bdIm), f32x4.add(acIm, bdRe), twiddles + 3 * angle));
      }
    }
  }
  for (let at = points; span === 2 && at < end; at += 64) {
    for (let part = at; part < at + 32; part += 16) {
      const first = v128.load(part);
      const second = v128.load(part, 32);
      v128.store(part, f32x4.add(first, second));
      v128.store(part, f32x4.sub(first, second), 32);
    }
  }
}

function addPower(sums: usize, real: v128, imaginary: v128): void {
  const power = multiplyAdd(real, real, f32x4.mul(imaginary, imaginary));
  v128.store(sums, f64x2.add(v128.load(sums), f64x2.promote_low_f32x4(power)));
  const upper = f64x2.promote_low_f32x4(v128.shuffle<f64>(power, power, 1, 1));
  v128.store(sums, f64x2.add(v128.load(sums, 16), upper), 16);
}

function storeLanes(to: usize, stride: usize, lanes: v128): void {
  v128.store32_lane(to, lanes, 0);
  v128.store32_lane(to + stride, lanes, 1);
  v128.store32_lane(to + 2 * stride, lanes, 2);
  v128.store32_lane(to + 3 * stride, lanes, 3);
}

/**
 * Transforms one segment of eight channels and adds four times each bin's squared modulus to `sums`, which holds
 * eight float64 a bin. Twice the first `keptBins` complex bins go to the rows of `kept`. `tables` holds the taper,
 * the twiddles and each bin's place after the transform.
 */
export function addSegment(
  data: usize,
  stride: usize,
  size: i32,
  tables: usize,
  sums: usize,
  kept: usize,
  keptStride: usize,
  keptBins: i32,
): void {
  const points = scratch;
  const places = tables + size * 12;
  gatherLanes(points, data, stride, size, tables);
  gatherLanes(points + 16, data + 4 * stride, stride, size, tables);
  transform(points, size, tables + size * 4);
  for (let bin = 0; bin <= size >> 1; bin++, sums += 64) {
    const here = points + load<i32>(places + bin * 4) * 32;
    const mirror = points + load<i32>(places + ((size - bin) & (size - 1)) * 4) * 32;
    const firstRe = f32x4.add(v128.load(here), v128.load(mirror));
    const firstIm = f32x4.sub(v128.load(here, 16), v128.load(mirror, 16));
    const secondRe = f32x4.add(v128.load(here, 16), v128.load(mirror, 16));
    const secondIm = f32x4.sub(v128.load(mirror), v128.load(here));
    inline.always(addPower(sums, firstRe, firstIm));
    inline.always(addPower(sums + 32, secondRe, secondIm));
    if (bin >= keptBins) continue;
    const to = kept + bin * 8;
    storeLanes(to, keptStride, firstRe);
    storeLanes(to + 4, keptStride, firstIm);
    storeLanes(to + 4 * keptStride, keptStride, secondRe);
    storeLanes(to + 4 * keptStride + 4, keptStride, secondIm);
  }
}
