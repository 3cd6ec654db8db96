function copyValues(to: usize, from: usize, count: i32): void {
  let at = 0;
  for (; at + 16 <= count * 4; at += 16) v128.store(to + at, v128.load(from + at));
  for (; at < count * 4; at += 4) store<f32>(to + at, load<f32>(from + at));
}

/**
 * Writes one row for each frame number in `order`: its taps, oldest first, the newest `lag` frames back. A tap is the
 * first `count` values of a frame of `columns`, less the one numbered `skip`, which is `count` to leave none out.
 */
export function gatherTaps(
  to: usize,
  frames: usize,
  columns: i32,
  count: i32,
  skip: i32,
  order: usize,
  rows: i32,
  taps: i32,
  stride: i32,
  lag: i32,
): void {
  const after = max(0, count - skip - 1);
  for (let row = 0; row < rows; row++) {
    const oldest = load<i32>(order + row * 4) - lag - (taps - 1) * stride;
    for (let tap = 0; tap < taps; tap++, to += (skip + after) * 4) {
      const from = frames + <usize>(oldest + tap * stride) * columns * 4;
      inline.always(copyValues(to, from, skip));
      inline.always(copyValues(to + skip * 4, from + skip * 4 + 4, after));
    }
  }
}

/** Rearranges each row: value i of the result is value `sources[i]` of the row, or stays as it is where that is -1. */
export function rearrange(to: usize, from: usize, sources: usize, rows: i32, toColumns: i32, fromColumns: i32): void {
  for (let row = 0; row < rows; row++, from += fromColumns * 4) {
    for (let i = 0; i < toColumns; i++, to += 4) {
      const source = load<i32>(sources + i * 4);
      if (source >= 0) store<f32>(to, load<f32>(from + source * 4));
    }
  }
}
