import { existsSync } from 'node:fs';
import { z } from 'zod';
import { MyoloomError } from '../../core/errors.ts';
import { fileSource, writeAtomic } from '../../files/disk.ts';
import { decodeText, utf8 } from '../../formats/text.ts';
import type { StudioFolder } from './folder.ts';
import { type Protocol, protocolSeconds } from './protocol.ts';
import { decodeProtocol, MAX_PROTOCOL_BYTES } from './protocol-file.ts';
import type { Routes } from './route.ts';
import { SHIPPED_PROTOCOLS } from './shipped-protocols.ts';

/** A faulty protocol still has its text, so that it can be mended in the page. */
export interface OpenedProtocol {
  name: string;
  shipped: boolean;
  text: string;
  protocol?: Protocol & { seconds: number };
  error?: string;
}

function bytesOf(folder: StudioFolder, name: string): Uint8Array {
  const shipped = SHIPPED_PROTOCOLS.get(name);
  return shipped ? utf8(shipped) : fileSource(folder.existing(name)).read(0, MAX_PROTOCOL_BYTES + 1);
}

/** A shipped protocol, or a file in the workspace. */
export const readProtocol = (folder: StudioFolder, name: string): Protocol =>
  decodeProtocol(bytesOf(folder, name), name);

function openProtocol(folder: StudioFolder, name: string): OpenedProtocol {
  const bytes = bytesOf(folder, name);
  // Saving a text that was cut at the limit would lose the rest of the file.
  if (bytes.length > MAX_PROTOCOL_BYTES) decodeProtocol(bytes, name);
  const opened = { name, shipped: SHIPPED_PROTOCOLS.has(name), text: decodeText(bytes, name) };
  try {
    const protocol = decodeProtocol(bytes, name);
    return { ...opened, protocol: { ...protocol, seconds: protocolSeconds(protocol) } };
  } catch (error) {
    return { ...opened, error: folder.explain(error) };
  }
}

export const protocolRoutes: Routes = {
  'GET /api/protocols': ({ folder }) =>
    [...SHIPPED_PROTOCOLS.keys()].map((name) => [name, readProtocol(folder, name).title]),
  'GET /api/protocol': ({ folder, query }) => openProtocol(folder, query(z.object({ name: z.string() })).name),
  'POST /api/protocol': async ({ folder, body }) => {
    const { name, text, replace } = await body(
      z.object({ name: z.string(), text: z.string(), replace: z.boolean().optional() }),
    );
    const path = folder.path(name);
    if (!/\.ya?ml$/i.test(name)) throw new MyoloomError('option', `a protocol's name must end in .yaml; got ${name}`);
    if (!replace && existsSync(path)) throw new MyoloomError('io', `${name} exists already; choose another name`);
    decodeProtocol(utf8(text), name);
    writeAtomic(path, text);
    return openProtocol(folder, name);
  },
};
