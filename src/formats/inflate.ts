import { Gunzip, Inflate as RawInflate, Unzlib } from 'fflate';
import type { ByteSource } from '../core/bytes.ts';
import { messageOf } from '../core/errors.ts';
import { fault, pastLimit } from './format.ts';

export type Wrapper = 'raw' | 'zlib' | 'gzip';

/** Expands all of `packed`, which may be cut off. It throws if the data is damaged or exceeds `size` bytes. */
export type Inflate = (packed: Uint8Array, size: number, wrapper: Wrapper) => Uint8Array;

const FREE_BYTES = 64 << 20;
const MAX_RATIO = 100;
const MAX_HELD_BYTES = 2 ** 32 - 1;
const STREAMS = { raw: RawInflate, zlib: Unzlib, gzip: Gunzip };

/** How far a file may expand in all. Recordings compress by less than 10 to 1, and bombs by about 1000 to 1. */
export function checkExpansion(file: ByteSource, expandedBytes: number): void {
  if (expandedBytes <= Math.max(FREE_BYTES, MAX_RATIO * file.size)) return;
  throw pastLimit(
    file.name,
    `its ${file.size} bytes would expand to ${expandedBytes} or more; the limit is ${MAX_RATIO} times its size or 64 MB`,
  );
}

/** The expanded data, piece by piece. A piece is at most about 1000 times `step`. */
export function* inflatePieces(packed: ByteSource, wrapper: Wrapper, step = 1 << 14): Generator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const stream = new STREAMS[wrapper]((piece: Uint8Array) => void pieces.push(piece));
  for (let at = 0; at < packed.size; at += step) {
    const bytes = packed.read(at, step);
    try {
      stream.push(bytes);
    } catch (error) {
      throw fault(packed.name, `its compressed data is damaged (${messageOf(error)})`);
    }
    yield* pieces.splice(0);
  }
}

/** The first `size` expanded bytes, or as many as there are. */
export function inflateStart(packed: ByteSource, size: number, wrapper: Wrapper): Uint8Array {
  const bytes = new Uint8Array(size);
  let filled = 0;
  for (const piece of inflatePieces(packed, wrapper, size < 1 << 16 ? 512 : undefined)) {
    bytes.set(piece.subarray(0, size - filled), filled);
    filled += piece.length;
    if (filled >= size) break;
  }
  return bytes.subarray(0, filled);
}

export function expand(packed: ByteSource, size: number, wrapper: Wrapper, inflate?: Inflate): Uint8Array {
  if (size > MAX_HELD_BYTES) throw pastLimit(packed.name, 'a compressed part exceeds 4 GB; save it uncompressed');
  if (!inflate) return inflateStart(packed, size, wrapper);
  const bytes = packed.read(0, packed.size);
  try {
    return inflate(bytes, size, wrapper);
  } catch (error) {
    throw fault(packed.name, `its compressed data is damaged (${messageOf(error)})`);
  }
}
