// Every format that a recording can be read from or written to. Each is loaded when it is first needed.
import { MyoloomError } from '../core/errors.ts';
import { presetLayout } from '../core/layout-presets.ts';
import type { ReadOptions } from '../core/read-options.ts';
import type { RecordingSource, RecordingStream } from '../core/recording.ts';
import { isC3d } from './c3d.ts';
import { baseName, fault, type Input, type Reader } from './format.ts';
import { settle } from './settle.ts';
import { headText, latin1, looksLikeText } from './text.ts';

/** The start of a file, by which its format is known. */
interface Clues {
  /** The first bytes, one character each. */
  magic: string;
  /** The first lines, or nothing where the file is not text. */
  text: string;
  input: Input;
  name: string;
}

type Encoder = (source: RecordingSource) => Iterable<string | Uint8Array>;

/** The first that fits is used. */
// biome-ignore format: one line a format
const READERS: [fits: (clues: Clues) => boolean, load: () => Promise<Reader>][] = [
  [({ magic }) => magic.startsWith('MYOLOOM-REC\n'), async () => (await import('./myorec.ts')).readMyorec],
  [({ magic }) => ['\0\x01IM', '\x01\0MI'].includes(magic.slice(124, 128)), async () => (await import('./mat-recording.ts')).readMatRecording],
  [({ input }) => isC3d(input.bytes), async () => (await import('./c3d-analog.ts')).readC3d],
  [({ name }) => /^classe_\d+\.dat$/i.test(name), async () => (await import('./datasets.ts')).readMyo],
  [({ text }) => text !== '', async () => (await import('./csv.ts')).readCsv],
];

// biome-ignore format: one line a format
const WRITERS: [extension: string, load: () => Promise<Encoder>][] = [
  ['.myorec', async () => (await import('./myorec-writer.ts')).encodeMyorec],
  ['.csv', async () => (await import('./csv-writer.ts')).encodeCsv],
  ['.mat', async () => (await import('./mat5-writer.ts')).encodeMat],
];

async function readerFor(input: Input, options: ReadOptions): Promise<Reader> {
  const { bytes } = input;
  const text = headText(bytes, 8192);
  const clues = {
    magic: latin1(bytes.read(0, 1024)),
    text: looksLikeText(text) ? text : '',
    input,
    name: baseName(bytes.name),
  };
  const format = options.raw ? undefined : READERS.find(([fits]) => fits(clues));
  return format ? format[1]() : (await import('./raw.ts')).readRaw;
}

/** Opens a recording in any format, which is recognised by content. */
export async function decodeRecording(input: Input, given: ReadOptions = {}): Promise<RecordingStream> {
  if (input.bytes.size === 0) throw fault(input.bytes.name, 'it is empty');
  const options = {
    ...given,
    layout: given.layout ?? (given.array === undefined ? undefined : presetLayout(given.array)),
  };
  const read = await readerFor(input, options);
  return settle(await read(input, options), options);
}

/** The writer for a file name's extension. */
export function encoderFor(path: string): () => Promise<Encoder> {
  const writer = WRITERS.find(([extension]) => path.toLowerCase().endsWith(extension));
  if (writer) return writer[1];
  throw new MyoloomError(
    'option',
    `cannot write ${path}: a recording's name must end in ${WRITERS.map(([extension]) => extension).join(', ')}`,
  );
}
