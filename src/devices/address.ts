import type { EventEmitter } from 'node:events';
import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { MyoloomError, messageOf, numberIn } from '../core/errors.ts';

export const LOOPBACK = '127.0.0.1';

export interface Address {
  host: string;
  port: number;
}

/** Reads `HOST:PORT`, `HOST`, `PORT` or nothing. The host is loopback unless the text names another. */
export function parseAddress(owner: string, text: string, defaultPort?: number): Address {
  const trimmed = text.trim();
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]*))(?::(\d+))?$/i.exec(/^\d+$/.test(trimmed) ? `:${trimmed}` : trimmed);
  const port = match?.[3] === undefined ? defaultPort : Number(match[3]);
  if (!match || port === undefined) {
    throw new MyoloomError('option', `${owner}: "${text}" is not an address; write PORT or HOST:PORT`);
  }
  return { host: match[1] || match[2] || LOOPBACK, port: numberIn(`${owner}: the port`, port, { max: 65535 }) };
}

export function addressText({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there',
  ECONNRESET: 'the connection was reset',
  EPIPE: 'the connection was closed',
  EADDRINUSE: 'another program uses that port',
  EADDRNOTAVAIL: 'this computer has no such address',
  EACCES: 'permission denied',
  ENOTFOUND: 'there is no such host',
  EHOSTUNREACH: 'the host cannot be reached',
  ENETUNREACH: 'the network cannot be reached',
};

export function socketCause(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** Waits for a socket that has been told to listen. */
export async function listening(socket: EventEmitter, address: Address): Promise<void> {
  try {
    await once(socket, 'listening');
  } catch (error) {
    throw new MyoloomError('io', `cannot listen on ${addressText(address)}: ${socketCause(error)}`);
  }
}

/** Returns the address with the port that was given out, for port 0 asks for any free one. */
export async function listen(server: Server, address: Address): Promise<Address> {
  await listening(server.listen(address.port, address.host), address);
  return { host: address.host, port: (server.address() as AddressInfo).port };
}
