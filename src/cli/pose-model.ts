import { rememberedOptions } from '../core/model-input.ts';
import type { ReadOptions } from '../core/read-options.ts';
import { readBytes } from '../files/disk.ts';
import { decodePoseModel, type PoseModel } from '../pose/model.ts';
import { type ReadFlags, readOptionsOf } from './read-flags.ts';

/** The model, and the options to read its recordings with. */
export function openModel(path: string, flags: ReadFlags): [PoseModel, ReadOptions] {
  const model = decodePoseModel(readBytes(path), path);
  return [model, { ...readOptionsOf(flags), remembered: rememberedOptions(model.input) }];
}
