import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { onDisk } from '../../files/disk.ts';
import { type Cell, csvLine } from '../../formats/csv-writer.ts';

const FLUSH_LETTERS = 1 << 16;

/** A CSV table of any length. It grows as `PATH.partial`, and takes its name when it is finished. */
export class TableFile {
  private readonly partial: string;
  private file?: number;
  private text: string;

  constructor(
    private readonly path: string,
    header: readonly string[],
  ) {
    this.partial = `${path}.partial`;
    this.text = csvLine(header);
    this.file = onDisk('write', path, () => {
      fs.mkdirSync(dirname(path), { recursive: true });
      return fs.openSync(this.partial, 'w');
    });
  }

  add(row: readonly Cell[]): void {
    this.text += csvLine(row);
    if (this.text.length >= FLUSH_LETTERS) this.flush();
  }

  private flush(): void {
    const { file, text } = this;
    if (file === undefined) throw new Error(`${this.path} is closed`);
    this.text = '';
    onDisk('write', this.path, () => fs.writeFileSync(file, text));
  }

  private close(): void {
    if (this.file !== undefined) fs.closeSync(this.file);
    this.file = undefined;
  }

  finish(): void {
    this.flush();
    this.close();
    onDisk('write', this.path, () => fs.renameSync(this.partial, this.path));
  }

  /** Leaves nothing behind, unless the table has been finished. */
  abandon(): void {
    this.close();
    fs.rmSync(this.partial, { force: true });
  }
}
