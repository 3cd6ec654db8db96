import { MyoloomError } from '../core/errors.ts';
import type { Layout } from '../core/layout.ts';
import { channelsOfKind } from '../core/recording.ts';
import { range } from '../core/summary.ts';
import type { Device, DeviceInfo, Packet } from './device.ts';

/** Positions among the EMG channels, from a list of their numbers such as `1-32,65-96`. */
function selected(list: string, { source }: DeviceInfo, count: number): number[] {
  const positions = list.split(',').flatMap((part) => {
    const match = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(part);
    const [first, last] = [Number(match?.[1]), Number(match?.[2] ?? match?.[1])];
    if (first >= 1 && last >= first && last <= count) return range(last - first + 1).map((step) => first - 1 + step);
    throw new MyoloomError('option', `${source}: select must list EMG channels from 1 to ${count}; got "${list}"`);
  });
  if (new Set(positions).size === positions.length) return positions;
  throw new MyoloomError('option', `${source}: select names a channel twice: "${list}"`);
}

/** Keeps the EMG channels that are in use, in the order listed, and says which array is on them. */
export function selectChannels(device: Device, list: string | undefined, array: Layout | undefined): Device {
  const { info } = device;
  const emg = channelsOfKind(info, 'emg');
  const positions = list === undefined ? range(emg.length) : selected(list, info, emg.length);
  if (array && array.electrodes.length !== positions.length) {
    const cause = `${positions.length} EMG channels, but the array ${array.name} has ${array.electrodes.length}`;
    throw new MyoloomError('mismatch', `${info.source} has ${cause}; name those in use, as in select=1-64`);
  }
  const own = info.layout;
  const layout = array ?? (own && { ...own, electrodes: positions.map((position) => own.electrodes[position]) });
  const close = (): void | Promise<void> => device.close();
  if (list === undefined) return { info: { ...info, layout }, packets: () => device.packets(), close };

  const others = range(info.channels.length).filter((index) => info.channels[index].kind !== 'emg');
  const kept = [...positions.map((position) => emg[position]), ...others];
  return {
    info: { ...info, layout, channels: kept.map((index) => info.channels[index]) },
    async *packets(): AsyncIterable<Packet> {
      for await (const packet of device.packets()) yield { ...packet, data: kept.map((index) => packet.data[index]) };
    },
    close,
  };
}
