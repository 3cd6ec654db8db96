// One time step of a gated recurrent unit. A row of gates is reset, update and candidate, each `width` long.
import { multiplyAdd, sigmoid4, tanh4 } from './lib/math';

/** `gates` comes in as the input's share and leaves as the gates' values; `recalled` is the old state's share. */
export function gruStep(next: usize, state: usize, gates: usize, recalled: usize, rows: i32, width: i32): void {
  const part = <usize>width * 4;
  for (let row = 0; row < rows; row++, next += part, state += part, gates += 3 * part, recalled += 3 * part) {
    for (let at: usize = 0; at < 2 * part; at += 16) {
      v128.store(gates + at, inline.always(sigmoid4(f32x4.add(v128.load(gates + at), v128.load(recalled + at)))));
    }
    for (let at: usize = 0; at < part; at += 16) {
      const drive = multiplyAdd(
        v128.load(gates + at),
        v128.load(recalled + 2 * part + at),
        v128.load(gates + 2 * part + at),
      );
      const candidate = inline.always(tanh4(drive));
      v128.store(gates + 2 * part + at, candidate);
      v128.store(
        next + at,
        multiplyAdd(v128.load(gates + part + at), f32x4.sub(v128.load(state + at), candidate), candidate),
      );
    }
  }
}

/** Writes the slopes of the input's share to `dGates` and of the state's over `recalled`, and adds to `dState`. */
export function gruStepBackward(
  dNext: usize,
  dState: usize,
  dGates: usize,
  state: usize,
  gates: usize,
  recalled: usize,
  rows: i32,
  width: i32,
): void {
  const part = <usize>width * 4;
  const one = f32x4.splat(1);
  for (let row = 0; row < rows; row++) {
    for (let at = row * part, gate = 3 * at, end = at + part; at < end; at += 16, gate += 16) {
      const reset = v128.load(gates + gate);
      const update = v128.load(gates + gate + part);
      const candidate = v128.load(gates + gate + 2 * part);
      const slope = v128.load(dNext + at);
      const taken = f32x4.mul(slope, f32x4.sub(one, update));
      const dCandidate = f32x4.mul(taken, f32x4.sub(one, f32x4.mul(candidate, candidate)));
      const dUpdate = f32x4.mul(f32x4.mul(taken, update), f32x4.sub(v128.load(state + at), candidate));
      const dRecalled = f32x4.mul(dCandidate, reset);
      const dReset = f32x4.mul(f32x4.mul(dRecalled, f32x4.sub(one, reset)), v128.load(recalled + gate + 2 * part));
      v128.store(dGates + gate, dReset);
      v128.store(dGates + gate + part, dUpdate);
      v128.store(dGates + gate + 2 * part, dCandidate);
      v128.store(recalled + gate, dReset);
      v128.store(recalled + gate + part, dUpdate);
      v128.store(recalled + gate + 2 * part, dRecalled);
      v128.store(dState + at, multiplyAdd(slope, update, v128.load(dState + at)));
    }
  }
}
