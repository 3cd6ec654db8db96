import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { ByteSource } from '../core/bytes.ts';
import { MyoloomError, messageOf } from '../core/errors.ts';

export type FileContent = string | Uint8Array | Iterable<string | Uint8Array>;

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  EEXIST: 'part of the path is not a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

/** Runs a file operation and turns the system's errors into plain messages. */
export function onDisk<T>(verb: 'read' | 'write', path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof MyoloomError || !code) throw error;
    throw new MyoloomError('io', `cannot ${verb} ${path}: ${CAUSES[code] ?? messageOf(error)}`);
  }
}

export function readBytes(path: string): Uint8Array {
  return onDisk('read', path, () => fs.readFileSync(path));
}

/** Opens the file for each read, so that a source needs no closing. Read in large pieces. */
export function fileSource(path: string): ByteSource {
  const stats = onDisk('read', path, () => fs.statSync(path));
  if (stats.isDirectory()) throw new MyoloomError('io', `cannot read ${path}: ${CAUSES.EISDIR}`);
  const read = (offset: number, length: number): Uint8Array => {
    // Zeroing the memory first would cost half as much as reading into it.
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, stats.size - offset))).buffer);
    const file = fs.openSync(path, 'r');
    try {
      for (let filled = 0; filled < bytes.length; ) {
        const count = fs.readSync(file, bytes, filled, Math.min(bytes.length - filled, 1 << 30), offset + filled);
        if (count === 0) return bytes.slice(0, filled);
        filled += count;
      }
      return bytes;
    } finally {
      fs.closeSync(file);
    }
  };
  return { name: path, size: stats.size, read: (offset, length) => onDisk('read', path, () => read(offset, length)) };
}

/** Fails now if `path` cannot be written later, so that no long computation is lost to a typing mistake. */
export function checkWritable(path: string): void {
  onDisk('write', path, () => {
    if (fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
      throw new MyoloomError('io', `cannot write ${path}: ${CAUSES.EISDIR}`);
    }
    if (fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false) return;
    let folder = dirname(path);
    while (!fs.existsSync(folder)) folder = dirname(folder);
    fs.accessSync(folder, fs.constants.W_OK);
  });
}

function writeParts(path: string, flags: string, content: FileContent, sync: boolean): void {
  const file = fs.openSync(path, flags);
  try {
    for (const part of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
      fs.writeFileSync(file, part);
    }
    if (sync) fs.fsyncSync(file);
  } finally {
    fs.closeSync(file);
  }
}

/** Writes to a temporary file and renames it, so `path` holds either what it held or all of the new content. */
export function writeAtomic(path: string, content: FileContent): void {
  const temporary = join(dirname(path), `.${basename(path)}.${randomBytes(4).toString('hex')}.tmp`);
  onDisk('write', path, () => {
    // A pipe or a device, such as /dev/stdout, is written to: renaming would replace it.
    if (fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false) return writeParts(path, 'w', content, false);
    fs.mkdirSync(dirname(path), { recursive: true });
    try {
      writeParts(temporary, 'wx', content, true);
      fs.renameSync(temporary, path);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
  });
}
