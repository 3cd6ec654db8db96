import { setTimeout as sleep } from 'node:timers/promises';
import { MyoloomError, messageOf } from '../core/errors.ts';
import { blockLength } from '../core/recording.ts';
import type { Connect, ConnectOptions, Device, DeviceInfo, Packet } from './device.ts';
import { RETRY_MS } from './link.ts';

/** After a break, a counter is believed if it agrees with the clock to within this many seconds. */
const CLOCK_TOLERANCE = 0.5;

/** Works out how many samples were lost before each packet. */
export class LossCounter {
  private expected?: number;
  private lastArrival?: number;

  constructor(private readonly info: Pick<DeviceInfo, 'rate' | 'counterWrap'>) {}

  /** `resumed` says that the packet is the first of a new connection, whose counter may have started again. */
  count(packet: Packet & { arrived: number }, resumed: boolean): Packet {
    const { rate, counterWrap: wrap = Infinity } = this.info;
    const { expected, lastArrival } = this;
    const length = blockLength(packet);
    this.expected = packet.counter === undefined ? undefined : packet.counter + length;
    this.lastArrival = packet.arrived;
    const step = (packet.counter ?? Number.NaN) - (expected ?? Number.NaN);
    const nearest = (target: number): number =>
      Math.round(wrap === Infinity ? step : step + wrap * Math.round((target - step) / wrap));

    if (resumed && lastArrival !== undefined) {
      const byClock = Math.max(0, ((packet.arrived - lastArrival) / 1000) * rate - length);
      const byCounter = nearest(byClock);
      if (byCounter >= 0 && Math.abs(byCounter - byClock) <= CLOCK_TOLERANCE * rate) {
        return { ...packet, lost: byCounter, note: 'reconnected' };
      }
      return { ...packet, lost: Math.round(byClock), estimated: true, note: 'reconnected' };
    }
    if (Number.isNaN(step)) return packet;
    const lost = nearest(0);
    if (lost < 0) return { ...packet, note: 'the sample counter went back' };
    return lost > 0 ? { ...packet, lost } : packet;
  }
}

const shapeOf = ({ rate, channels }: DeviceInfo): string => JSON.stringify([rate, channels]);

/**
 * Connects, and gives a device that counts its losses and, for up to `patience` seconds after each break, connects
 * again. With no patience, a break is the end of the signal.
 */
export async function supervise(connect: Connect, given: ConnectOptions, patience: number): Promise<Device> {
  const closed = new AbortController();
  const options = { ...given, signal: AbortSignal.any([given.signal, closed.signal]) };
  let current = await connect(options).catch((error) => {
    throw given.signal.aborted ? new MyoloomError('io', 'stopped before the device had started') : error;
  });
  const { info } = current;

  /** Returns false if the device is closed meanwhile. */
  async function reconnect(deadline: number, cause: unknown): Promise<boolean> {
    for (let failure = cause; !options.signal.aborted; ) {
      const left = (deadline - performance.now()) / 1000;
      if (left <= 0) {
        const last = failure === cause ? '' : ` (${messageOf(failure)})`;
        throw new MyoloomError('io', `${messageOf(cause)}, and it was not back in ${patience} s${last}`);
      }
      await sleep(RETRY_MS);
      try {
        current = await connect({ ...options, timeout: Math.ceil(10 * left) / 10, onStatus: () => {} });
      } catch (error) {
        if (performance.now() < deadline) failure = error;
        continue;
      }
      if (shapeOf(current.info) === shapeOf(info)) return !options.signal.aborted;
      throw new MyoloomError('mismatch', `${info.source} came back with another rate or other channels`);
    }
    return false;
  }

  async function* packets(): AsyncIterable<Packet> {
    const losses = new LossCounter(info);
    // Set at a break and cleared by signal, so that a device which connects and stays silent is given up too.
    let deadline: number | undefined;
    try {
      for (;;) {
        try {
          for await (const packet of current.packets()) {
            const resumed = deadline !== undefined;
            deadline = undefined;
            if (resumed) options.onStatus(`${info.source} is back`);
            yield losses.count({ ...packet, arrived: packet.arrived ?? performance.now() }, resumed);
          }
          return;
        } catch (error) {
          if (options.signal.aborted) return;
          if (error instanceof MyoloomError && error.code !== 'io') throw error;
          if (deadline === undefined) options.onStatus(`${messageOf(error)}${patience > 0 ? '; reconnecting' : ''}`);
          if (patience === 0) return;
          deadline ??= performance.now() + 1000 * patience;
          await current.close();
          if (!(await reconnect(deadline, error))) return;
        }
      }
    } finally {
      await current.close();
    }
  }

  const close = async (): Promise<void> => {
    closed.abort();
    await current.close();
  };
  return { info, packets, close };
}
