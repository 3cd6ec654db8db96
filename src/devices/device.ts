import type { Block, RecordingInfo } from '../core/recording.ts';

/** Of a label or an event in a recording. */
export const MAX_TEXT_LENGTH = 10_000;

/** What is known of a stream before its first sample. */
export interface DeviceInfo
  extends Pick<
    RecordingInfo,
    'source' | 'rate' | 'channels' | 'start' | 'jumps' | 'layout' | 'envelope' | 'simulated'
  > {
  /** The gestures that a packet's `labels` point into. */
  labelNames?: string[];
  /** Where the packets' `counter` returns to 0. Leave it out if the counter never does. */
  counterWrap?: number;
  /** The driver has met only an emulator, never the hardware. */
  emulatorOnly?: boolean;
}

/** Consecutive samples, in the units of the channels. The arrays are the receiver's to keep. */
export interface Packet extends Block {
  /** The device's number for the first sample. Losses are counted from it. */
  counter?: number;
  /** The samples lost just before this packet, for a device that counts them itself. */
  lost?: number;
  /** `lost` was worked out from a clock, so it is not exact. */
  estimated?: boolean;
  /** Stored as an event at the first sample. */
  note?: string;
  /** Stored as events, `after` seconds from the first sample. That is negative for one which was reported late. */
  events?: { label: string; after: number }[];
  /** `performance.now()` when the bytes arrived. */
  arrived?: number;
}

/** A source of live samples: an amplifier, a replayed file or the simulated forearm. */
export interface Device {
  info: DeviceInfo;
  /** Called once. It ends when the signal does, and throws when the connection is lost. */
  packets(): AsyncIterable<Packet>;
  /** Stops the device, which ends `packets`. May be called more than once. */
  close(): void | Promise<void>;
}

export interface ConnectOptions {
  /** Seconds to wait for the device to appear. */
  timeout: number;
  /** Seconds of silence after which the connection counts as lost. */
  stall: number;
  /** Aborted when the user stops waiting. */
  signal: AbortSignal;
  /** Tells the user what is being waited for. */
  onStatus: (message: string) => void;
}

/** Makes one connection. It is called again after each one that is lost. */
export type Connect = (options: ConnectOptions) => Promise<Device>;

/** What a lab's own module exports. `settings` holds the `key=value` pairs that follow its path. */
export interface DeviceModule {
  open(settings: Record<string, string>, options: ConnectOptions): Device | Promise<Device>;
}

/** Signal that is there for the taking, with or without an end. */
export interface SignalSource extends DeviceInfo {
  blocks(): Iterable<Block>;
}
