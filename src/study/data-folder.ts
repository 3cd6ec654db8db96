import { createHash } from 'node:crypto';
import { createReadStream, readdirSync, statSync } from 'node:fs';
import { isAbsolute, posix, relative, resolve, sep } from 'node:path';
import { MyoloomError } from '../core/errors.ts';
import { onDisk } from '../files/disk.ts';
import { filesOf, type HashedFile, type Job, type Named } from './job.ts';

/** The folder that a study's paths start from. A file is hashed again only when its size or times change. */
export class DataFolder {
  readonly path: string;
  private readonly hashes = new Map<string, { stamp: string; hash: Promise<string> }>();

  constructor(path: string) {
    this.path = resolve(path);
    if (!onDisk('read', path, () => statSync(path)).isDirectory())
      throw new MyoloomError('option', `${path} is not a folder`);
  }

  /** A path within the folder is kept from there on, so that the folder can move, or lie elsewhere for a worker. */
  private nameOf(path: string): string {
    return this.holds(path) ? relative(this.path, resolve(this.path, path)).replaceAll(sep, '/') : path;
  }

  holds(path: string): boolean {
    const way = relative(this.path, resolve(this.path, path));
    return !isAbsolute(way) && way.split(sep)[0] !== '..';
  }

  private isFile(path: string): boolean {
    return onDisk('read', path, () => statSync(resolve(this.path, path), { throwIfNoEntry: false }))?.isFile() ?? false;
  }

  async hashed(path: string): Promise<HashedFile> {
    const full = resolve(this.path, path);
    const stats = onDisk('read', full, () => statSync(full));
    if (!stats.isFile()) throw new MyoloomError('io', `cannot read ${full}: it is not a file`);
    const stamp = `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    let known = this.hashes.get(full);
    if (known?.stamp !== stamp) {
      known = { stamp, hash: hashFile(full) };
      this.hashes.set(full, known);
    }
    return { path: this.nameOf(path), hash: await known.hash };
  }

  /** A file if there is one of that name, else a preset. */
  async named(name: string | undefined): Promise<Named | undefined> {
    if (name === undefined) return undefined;
    return this.isFile(name) ? this.hashed(name) : { path: name };
  }

  /** A recording, then every file that a reader may take from beside it: a change in those changes the results too. */
  async recording(path: string): Promise<HashedFile[]> {
    const folder = posix.dirname(path);
    const kinds = /_emg\.[eb]df$/i.test(path) ? /\.(json|tsv)$/i : /\.hea$/i.test(path) ? /\.(dat|mat)$/i : undefined;
    const siblings = kinds ? readdirSync(resolve(this.path, folder)).filter((name) => kinds.test(name)) : [];
    const maps = /\.mat(\.gz)?$/i.test(path) ? ['arraymap.mat', '../arraymap.mat'] : [];
    const companions = new Set([
      `${path}.json`,
      `${path.replace(/\.gz$/i, '')}.json`,
      path.replace(/\.dat$/i, '.hea'),
      ...[...siblings.sort(), ...maps].map((name) => posix.join(folder, name)),
    ]);
    const files = [];
    for (const each of new Set([path, ...companions]))
      if (each === path || this.isFile(each)) files.push(await this.hashed(each));
    return files;
  }

  /** Refuses a job whose files are not the ones that it was planned with. */
  async verify(job: Job): Promise<void> {
    for (const { path, hash } of filesOf(job)) {
      if ((await this.hashed(path)).hash !== hash)
        throw new MyoloomError(
          'mismatch',
          `${resolve(this.path, path)} differs from the file that the study started with`,
        );
    }
  }
}

async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(chunk);
  } catch (error) {
    onDisk('read', path, () => {
      throw error;
    });
  }
  return hash.digest('hex');
}
