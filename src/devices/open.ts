import { MyoloomError, oneOf } from '../core/errors.ts';
import type { Layout } from '../core/layout.ts';
import type { ReadOptions } from '../core/read-options.ts';
import { openRecording, readLayout } from '../files/recordings.ts';
import type { Connect, Device, SignalSource } from './device.ts';
import { otbDriver } from './drivers/otb.ts';
import { shimmerDriver } from './drivers/shimmer.ts';
import { OTB_MODELS, WIRED_DEVICES } from './protocols/catalogue.ts';
import { replayDevice, signalOf } from './replay.ts';
import { selectChannels } from './select.ts';
import { deviceName, parseDeviceSpec, Settings } from './spec.ts';
import { supervise } from './supervise.ts';

const DEVICE_NAMES: readonly string[] = [...WIRED_DEVICES, 'replay', 'simulator', 'module'];

export interface OpenDeviceOptions {
  /** Seconds to wait for the device to appear. Default 15. */
  timeout?: number;
  /** Seconds of silence after which the connection counts as lost. Default 3. */
  stall?: number;
  /** Seconds to keep trying after a break. Default 60; with 0 a break is the end of the signal. */
  reconnect?: number;
  /** Looks for LSL streams on the network, by multicast and broadcast, and not on this computer alone. */
  lslNetwork?: boolean;
  /** Lets the description name a module, which is then run. Never set it for text from a stranger. */
  modules?: boolean;
  /** For a replayed file. The array applies to every device; `unit` and `envelope` also to an LSL stream. */
  read?: ReadOptions;
  /** Makes the signal of the device `simulator`: pass `simulatorSignal`. */
  simulator?: (settings: Settings, array: { layout?: Layout }) => SignalSource | Promise<SignalSource>;
  /** Aborts the wait for the device, and later ends its packets. */
  signal?: AbortSignal;
  onStatus?: (message: string) => void;
}

async function openSignal(name: string, path: string, settings: Settings, options: OpenDeviceOptions): Promise<Device> {
  const paced = settings.choice('pace', ['realtime', 'fast'], 'realtime') === 'realtime';
  // The array is for the channels that are selected afterwards.
  const read = { ...options.read, ...(settings.text('select') && { layout: undefined, array: undefined }) };
  if (name === 'simulator') {
    if (!options.simulator) throw new MyoloomError('option', 'the device simulator needs the option simulator');
    if (path) throw new MyoloomError('option', `simulator takes no address; write its settings as simulator,key=value`);
    const source = await options.simulator(settings, { layout: read.layout ?? read.remembered?.layout });
    settings.refuseRest();
    return replayDevice(source, { paced });
  }
  const loop = settings.on('loop', false);
  settings.refuseRest();
  if (!path) throw new MyoloomError('option', 'replay needs a file: replay:FILE');
  const recording = await openRecording(path, read);
  for (const warning of recording.warnings) options.onStatus?.(warning);
  return replayDevice(signalOf(recording), { paced, loop });
}

async function driverOf(name: string, place: string, settings: Settings, options: OpenDeviceOptions): Promise<Connect> {
  if (name === 'module') {
    if (!options.modules) throw new MyoloomError('option', `device modules such as ${place} are not allowed here`);
    return (await import('./drivers/module.ts')).moduleDriver(place, settings.rest());
  }
  const model = OTB_MODELS.get(name);
  let connect: Connect;
  if (model) connect = otbDriver(model, place, settings);
  else if (name === 'shimmer') connect = shimmerDriver(place, settings);
  else connect = (await import('./drivers/lsl.ts')).lslDriver(place, settings, options.lslNetwork, options.read);
  settings.refuseRest();
  return connect;
}

/** A device that is told its rate takes it from the read options, which otherwise describe files. */
function impliedSettings(name: string, read: ReadOptions = {}): Record<string, string> {
  const forFiles = (['emg', 'angles', 'labels', 'raw'] as const).find((key) => read[key] !== undefined);
  if (forFiles && name !== 'replay') {
    throw new MyoloomError(
      'option',
      `--${forFiles} is for files; the channels of a device are picked as in select=1-64`,
    );
  }
  const rate = read.rate ?? read.remembered?.rate;
  return rate === undefined || ['replay', 'lsl', 'module'].includes(name) ? {} : { rate: `${rate}` };
}

/** Opens the device that a text such as `quattrocento:169.254.1.10,channels=96,select=33-96` describes. */
export async function openDevice(spec: string, options: OpenDeviceOptions = {}): Promise<Device> {
  const { timeout = 15, stall = 3, reconnect = 60, signal = new AbortController().signal } = options;
  const { name: given, address, values } = parseDeviceSpec(spec);
  const name = oneOf('the device', deviceName(given), DEVICE_NAMES);
  const settings = new Settings(name, { ...impliedSettings(name, options.read), ...values });
  const select = settings.text('select');
  const { array, layout = array === undefined ? undefined : await readLayout(array) } = options.read ?? {};
  const connecting = { timeout, stall, signal, onStatus: options.onStatus ?? (() => {}) };
  const device =
    name === 'replay' || name === 'simulator'
      ? await openSignal(name, address, settings, { ...options, read: { ...options.read, layout } })
      : await supervise(await driverOf(name, address, settings, options), connecting, reconnect);
  try {
    return selectChannels(device, select, layout);
  } catch (error) {
    await device.close();
    throw error;
  }
}
