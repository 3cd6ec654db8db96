import type { Command } from 'commander';
import type { ReadOptions } from '../core/read-options.ts';
import type { Acquisition, Gap } from '../devices/acquire.ts';
import type { Device, DeviceInfo } from '../devices/device.ts';
import { openDevice } from '../devices/open.ts';
import { numberFlag } from './flags.ts';
import { note, warn } from './output.ts';

export interface DeviceFlags {
  device?: string;
  duration?: number;
  timeout?: number;
  stallTimeout?: number;
  reconnect?: number;
  lslNetwork?: boolean;
  overwrite?: boolean;
  seed?: number;
}

const DAY = 86_400;
const GAPS_ANNOUNCED = 20;

const DEVICE_HELP = `
Devices, as NAME[:ADDRESS][,KEY=VALUE]...:
  quattrocento[:HOST[:PORT]]      rate, channels, highpass, lowpass, mode
  otbiolab[:HOST[:PORT]]          rate, channels (both as set in OTBioLab Light)
  sessantaquattro[:HOST[:PORT]]   rate, channels, bits, highpass, mode; also sessantaquattro+
  muovi[:HOST[:PORT]]             rate, mode; also muovi+
  shimmer[:SERIALPORT]            rate, gain, bits, mode
  lsl[:NAME]                      type, source, host, port, jitter
  replay:FILE                     pace=realtime|fast, loop=on
  simulator                       seed, rate, gestures, effort, hold, contact, turn, bad, pace
  ./amplifier.mjs                 your own; see docs/devices.md
Each also takes select=1-32,65-96, the EMG channels to keep.

Every default address is loopback, where "myoloom emulate" serves. Hardware is reached only if you say so:
  --device quattrocento:169.254.1.10   the amplifier's address
  --device muovi:0.0.0.0               an address to listen on that a Muovi or Sessantaquattro can reach
  --lsl-network                        LSL multicast and broadcast
No driver has met hardware yet, only its emulator.`;

export function withDeviceFlags(command: Command): Command {
  const seconds = (name: string) => numberFlag(name, { above: 0, max: DAY });
  return command
    .option(
      '--duration <seconds>',
      'stop after this much signal (default: at Ctrl-C)',
      numberFlag('--duration', { above: 0 }),
    )
    .option('--timeout <seconds>', 'how long to wait for the device (default: 15)', seconds('--timeout'))
    .option('--stall-timeout <seconds>', 'silence that counts as a break (default: 3)', seconds('--stall-timeout'))
    .option(
      '--reconnect <seconds>',
      'how long to try after a break (default: 60); with 0 a break is the end',
      numberFlag('--reconnect', { min: 0, max: DAY }),
    )
    .option('--lsl-network', 'use LSL beyond this computer, with multicast and broadcast')
    .option('--overwrite', 'replace a recording that is there already')
    .addHelpText('after', DEVICE_HELP);
}

/** Aborted by the first Ctrl-C or SIGTERM. A second one ends the process, as usual. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort());
  return stop.signal;
}

export async function openFromFlags(
  spec: string,
  flags: DeviceFlags,
  read: ReadOptions,
  signal: AbortSignal,
): Promise<Device> {
  const { timeout, stallTimeout: stall, reconnect, lslNetwork, seed } = flags;
  return openDevice(spec, {
    timeout,
    stall,
    reconnect,
    lslNetwork,
    read,
    signal,
    modules: true,
    onStatus: note,
    simulator: async (settings, { layout }) => {
      const { simulatorSignal } = await import('../live/simulator-device.ts');
      return simulatorSignal(settings, { seed, layout });
    },
  });
}

/** Tells of each gap as it happens, until there are too many to read. */
export function gapAnnouncer(rate: number): (gap: Gap) => void {
  let count = 0;
  return ({ time, samples, estimated }) => {
    const size = `${estimated ? 'about ' : ''}${samples} samples (${(samples / rate).toFixed(3)} s)`;
    if (++count <= GAPS_ANNOUNCED) warn([`${size} lost at ${time.toFixed(3)} s`]);
    else if (count === GAPS_ANNOUNCED + 1) warn(['further gaps are counted, but not announced']);
  };
}

/** The JSON keys that `record` and `live` share. */
export function acquisitionKeys(info: DeviceInfo, { samples, lost, gaps }: Acquisition) {
  const { source: device, rate, simulated = false, emulatorOnly = false } = info;
  return { device, rate, samples, seconds: samples / rate, lost, gaps, simulated, emulatorOnly };
}

export function acquisitionLines(info: DeviceInfo, { samples, lost, gaps }: Acquisition): string[] {
  const { source, rate, channels, simulated, emulatorOnly } = info;
  return [
    `${(samples / rate).toFixed(2)} s of ${channels.length} channels at ${rate} Hz from ${source}${simulated ? ' (simulated)' : ''}`,
    lost > 0 ? `${lost} samples lost, in ${gaps.length} ${gaps.length === 1 ? 'gap' : 'gaps'}` : 'no sample lost',
    ...(emulatorOnly ? ['this driver has met only an emulator: check the signal against a known source'] : []),
  ];
}
