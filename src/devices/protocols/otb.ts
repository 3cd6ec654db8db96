// What the amplifiers of OT Bioelettronica have in common: one command starts a bare stream of frames over TCP.
import { concatBytes } from '../../core/bytes.ts';
import type { Channel } from '../../core/recording.ts';
import type { Settings } from '../spec.ts';
import type { Field, FrameFormat, Word } from './frames.ts';

export interface OtbSetup {
  rate: number;
  start: Uint8Array;
  stop: Uint8Array;
  /** The frames that may come, the expected one first. */
  formats: FrameFormat[];
}

/** A command as the amplifier understands it. A rate or format that it leaves out is not the computer's to choose. */
export type OtbCommand =
  | { action: 'start'; rate?: number; format?: FrameFormat }
  | { action: 'stop'; hangUp?: boolean }
  | { action: 'reply'; bytes: Uint8Array }
  | { action: 'refuse'; cause: string };

export interface OtbProtocol {
  title: string;
  port: number;
  listener: 'device' | 'computer';
  /** How to reach the real thing, for the message when nothing is on loopback. */
  hardware: string;
  /** Sent once, before the first frame. */
  greeting?: string;
  rates: readonly number[];
  usualRate: number;
  channelCounts: readonly number[];
  setup(settings: Settings): OtbSetup;
  /** The length of the command that starts with these bytes. */
  commandLength(bytes: Uint8Array): number;
  readCommand(bytes: Uint8Array): OtbCommand;
}

export const EMG: Channel = { name: 'emg', unit: 'uV', kind: 'emg' };

/** Microvolts in one count of the Sessantaquattro and the Muovi. */
export const PROBE_MICROVOLTS = 0.2861;

export function triggerField(word: Word, flag: number): Field {
  return { channel: { name: 'trigger', unit: '', kind: 'sync' }, ...word, scale: 1, flag };
}

export function quaternionFields({ offset, type }: Word, width: number): Field[] {
  return ['w', 'x', 'y', 'z'].map((part, index) => ({
    channel: { name: `quaternion_${part}`, unit: '', kind: 'other' },
    offset: offset + index * width,
    type,
    scale: 1 / 16384,
  }));
}

/** The amplifier's side: bytes in, commands out. */
export class OtbCommandParser {
  private rest: Uint8Array = new Uint8Array();

  constructor(private readonly protocol: OtbProtocol) {}

  append(bytes: Uint8Array): OtbCommand[] {
    const commands: OtbCommand[] = [];
    this.rest = concatBytes([this.rest, bytes]);
    for (;;) {
      const length = this.protocol.commandLength(this.rest);
      if (this.rest.length < length) return commands;
      commands.push(this.protocol.readCommand(this.rest.subarray(0, length)));
      this.rest = this.rest.subarray(length);
    }
  }
}
