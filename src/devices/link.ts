import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { concatBytes } from '../core/bytes.ts';
import { MyoloomError } from '../core/errors.ts';
import { type Address, addressText, listen, socketCause } from './address.ts';
import type { ConnectOptions } from './device.ts';

/** Five seconds of the largest amplifier at 2048 Hz. Past it, the sender is left to wait. */
const QUEUE_BYTES = 8 << 20;
const READ_BYTES = 256 << 10;
const FAREWELL_MS = 500;
export const RETRY_MS = 100;

/** The bytes of a socket or serial port, to be awaited. It reads ahead, so a busy moment costs the device nothing. */
export class Link {
  /** When the oldest bytes of the last `read` arrived. */
  arrived = 0;
  private readonly queue: { bytes: Uint8Array; arrived: number }[] = [];
  private queued = 0;
  private failure?: string;
  private closing?: Promise<void>;
  private wake = (): void => {};

  constructor(
    readonly name: string,
    private readonly stream: Duplex,
    private readonly options: Pick<ConnectOptions, 'stall' | 'signal'>,
    private readonly release: () => void = () => stream.destroy(),
  ) {
    stream.on('data', (bytes: Uint8Array) => {
      if (this.closing) return;
      this.queue.push({ bytes, arrived: performance.now() });
      this.queued += bytes.length;
      if (this.queued > QUEUE_BYTES) stream.pause();
      this.wake();
    });
    stream.on('error', (error) => this.fail(socketCause(error)));
    stream.on('close', this.onClose);
    options.signal.addEventListener('abort', this.onClose);
  }

  private readonly onClose = (): void => this.fail('the connection was closed');

  get open(): boolean {
    return this.failure === undefined;
  }

  private fail(cause: string): void {
    this.failure ??= cause;
    this.wake();
  }

  /** The next bytes. Throws once the connection is closed or has stalled. */
  async read(): Promise<Uint8Array> {
    if (this.queue.length === 0 && !this.failure) {
      const { stall } = this.options;
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        // Timers run before sockets are polled: if it was this process that stalled, let the bytes come in first.
        timer = setTimeout(() => setImmediate(resolve), 1000 * stall);
      });
      clearTimeout(timer);
      if (this.queue.length === 0) this.fail(`nothing arrived for ${stall} s`);
    }
    if (this.queue.length === 0) throw new MyoloomError('io', `${this.name}: ${this.failure}`);
    let [count, size] = [0, 0];
    while (count < this.queue.length && size < READ_BYTES) size += this.queue[count++].bytes.length;
    const parts = this.queue.splice(0, count);
    this.arrived = parts[0].arrived;
    this.queued -= size;
    if (this.queued <= QUEUE_BYTES) this.stream.resume();
    return count === 1 ? parts[0].bytes : concatBytes(parts.map(({ bytes }) => bytes));
  }

  /** Forgets what has arrived, and says whether there was anything. */
  discard(): boolean {
    this.queued = 0;
    return this.queue.splice(0).length > 0;
  }

  write(bytes: Uint8Array | string): void {
    this.stream.write(bytes);
  }

  /** Sends the command that stops the device, if it can still be sent, and lets go. */
  close(farewell?: Uint8Array): Promise<void> {
    this.closing ??= (async () => {
      this.options.signal.removeEventListener('abort', this.onClose);
      this.discard();
      this.onClose();
      if (farewell && this.stream.writable) {
        // Closing with unread bytes resets the connection, which could overtake the command.
        const closed = once(this.stream.resume().end(farewell), 'close', { signal: AbortSignal.timeout(FAREWELL_MS) });
        await closed.catch(() => {});
      }
      this.release();
    })();
    return this.closing;
  }
}

/** Aborted when the user stops waiting or the time is up. Call `done` when the wait is over. */
export function waitLimit({ timeout, signal }: ConnectOptions): { signal: AbortSignal; done(): void } {
  const limit = new AbortController();
  const abort = (): void => limit.abort();
  const timer = setTimeout(abort, signal.aborted ? 0 : 1000 * timeout);
  signal.addEventListener('abort', abort);
  const done = (): void => {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  };
  return { signal: limit.signal, done };
}

/** Connects to a device that listens, trying until the time is up. `advice` ends the message if it never answers. */
export async function dial(title: string, address: Address, options: ConnectOptions, advice = ''): Promise<Link> {
  const name = `${title} at ${addressText(address)}`;
  const { signal, done } = waitLimit(options);
  let cause = 'no answer';
  try {
    for (let attempt = 0; !signal.aborted; attempt++) {
      const socket = connect({ ...address, noDelay: true });
      try {
        await once(socket, 'connect', { signal });
        return new Link(name, socket, options);
      } catch (error) {
        socket.destroy();
        if (signal.aborted) break;
        cause = socketCause(error);
        if (attempt === 0) options.onStatus(`waiting for ${name}`);
        await sleep(RETRY_MS);
      }
    }
  } finally {
    done();
  }
  throw new MyoloomError('io', `cannot reach ${name} in ${options.timeout} s: ${cause}${advice}`);
}

/** Waits for a device that connects to the computer. */
export async function accept(title: string, address: Address, options: ConnectOptions, advice = ''): Promise<Link> {
  const server = createServer({ noDelay: true });
  server.maxConnections = 1;
  const place = addressText(await listen(server, address));
  const { signal, done } = waitLimit(options);
  options.onStatus(`waiting for ${title} to connect to ${place}`);
  try {
    const [socket] = (await once(server, 'connection', { signal })) as [Socket];
    return new Link(`${title} on ${place}`, socket, options);
  } catch {
    throw new MyoloomError('io', `no ${title} connected to ${place} in ${options.timeout} s${advice}`);
  } finally {
    done();
    server.close();
  }
}
