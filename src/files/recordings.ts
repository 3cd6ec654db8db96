import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { constants, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { MyoloomError } from '../core/errors.ts';
import type { Layout } from '../core/layout.ts';
import { findPreset } from '../core/layout-presets.ts';
import type { ReadOptions } from '../core/read-options.ts';
import { collect, type Recording, type RecordingSource } from '../core/recording.ts';
import type { Input } from '../formats/format.ts';
import type { Inflate } from '../formats/inflate.ts';
import { decodeRecording, encoderFor } from '../formats/registry.ts';
import { checkWritable, fileSource, onDisk, readBytes, writeAtomic } from './disk.ts';

const inflate: Inflate = (packed, size, wrapper) =>
  ({ raw: inflateRawSync, zlib: inflateSync, gzip: gunzipSync })[wrapper](packed, {
    maxOutputLength: Math.max(1, size),
    // One chunk that is larger than the output saves joining many.
    chunkSize: Math.min(size + 64, 1 << 30),
    finishFlush: constants.Z_SYNC_FLUSH,
  });

export function fileInput(path: string): Input {
  const folder = dirname(path);
  return {
    bytes: fileSource(path),
    path,
    inflate,
    beside: (name) =>
      existsSync(join(folder, name)) && statSync(join(folder, name)).isFile()
        ? fileSource(join(folder, name))
        : undefined,
    siblings: () => onDisk('read', folder, () => readdirSync(folder)),
  };
}

/** The layout that `--array` names: a preset, or a JSON, CSV or MAT file. */
export async function readLayout(presetOrPath: string): Promise<Layout> {
  const preset = findPreset(presetOrPath);
  if (preset) return preset;
  if (!existsSync(presetOrPath)) {
    throw new MyoloomError(
      'option',
      `--array "${presetOrPath}" is neither a file nor a preset; use ring-AxB, grid-AxB or one from "array list"`,
    );
  }
  const { decodeLayout } = await import('../formats/layout-file.ts');
  return decodeLayout(readBytes(presetOrPath), presetOrPath);
}

/** Opens a recording in any format. Its samples are read as they are used. */
export async function openRecording(path: string, options: ReadOptions = {}): Promise<RecordingSource> {
  const layout = options.layout ?? (options.array === undefined ? undefined : await readLayout(options.array));
  return decodeRecording(fileInput(path), { ...options, layout });
}

/** Reads a whole recording into memory. */
export async function readRecording(path: string, options: ReadOptions = {}): Promise<Recording> {
  return collect(await openRecording(path, options));
}

/** Fails now if `writeRecording` would refuse this path. */
export function checkRecordingPath(path: string): void {
  encoderFor(path);
  checkWritable(path);
}

/** Writes the format that the extension names. Beside a CSV goes `NAME.csv.json`, with what a table cannot hold. */
export async function writeRecording(path: string, source: RecordingSource): Promise<void> {
  const encode = await encoderFor(path)();
  if (!/\.csv$/i.test(path)) return writeAtomic(path, encode(source));
  const { encodeDescription } = await import('../formats/description.ts');
  checkWritable(`${path}.json`);
  writeAtomic(path, encode(source));
  writeAtomic(`${path}.json`, `${encodeDescription(source)}\n`);
}
