import type { Command } from 'commander';
import { acquire } from '../../devices/acquire.ts';
import { checkRecordable, Recorder, recordWhile } from '../../devices/recorder.ts';
import {
  acquisitionKeys,
  acquisitionLines,
  type DeviceFlags,
  gapAnnouncer,
  openFromFlags,
  stopSignal,
  withDeviceFlags,
} from '../device-flags.ts';
import { numberFlag, type OutputFlags, withJson } from '../flags.ts';
import { note, print } from '../output.ts';
import { type ReadFlags, readOptionsOf, withReadFlags } from '../read-flags.ts';

interface Flags extends DeviceFlags, ReadFlags, OutputFlags {
  device: string;
  out: string;
  label?: string;
  repetition?: number;
}

async function record(flags: Flags): Promise<void> {
  const { out, overwrite, label, repetition } = flags;
  checkRecordable(out, { overwrite });
  const signal = stopSignal();
  const device = await openFromFlags(flags.device, flags, readOptionsOf(flags), signal);
  const { info } = device;
  try {
    const recorder = new Recorder(out, info, { overwrite });
    note(`recording ${info.source} to ${recorder.logPath}; Ctrl-C stops`);
    const result = await recordWhile(recorder, async () => {
      if (label !== undefined || repetition !== undefined) recorder.label(label, repetition);
      const acquired = await acquire(device, {
        seconds: flags.duration,
        signal,
        recorder,
        onGap: gapAnnouncer(info.rate),
      });
      if (recorder.logPath !== out) note(`converting to ${out}`);
      return acquired;
    });
    const channels = info.channels.map(({ name, unit }) => ({ name, unit }));
    print(flags, { out, ...acquisitionKeys(info, result), channels }, () => [
      ...acquisitionLines(info, result),
      `wrote ${out}`,
    ]);
  } finally {
    await device.close();
  }
}

export function define(command: Command): void {
  command
    .requiredOption('--device <spec>', 'what to record from; see below')
    .requiredOption('--out <file>', 'a .myorec file, or any format that "convert" writes')
    .option('--label <gesture>', 'label the whole recording')
    .option('--repetition <n>', 'its repetition', numberFlag('--repetition', { min: 1, max: 1e9, whole: true }))
    .option('--seed <n>', 'the simulated person (default: 1)', numberFlag('--seed', { min: 0, whole: true }));
  withJson(withReadFlags(withDeviceFlags(command))).action(record);
}
