import { expect, test } from 'vitest';
import { acquire } from '../../src/devices/acquire.ts';
import { Recorder } from '../../src/devices/recorder.ts';
import { readRecording } from '../../src/files/recordings.ts';
import { scratchFolder } from '../support/cli.ts';

const path = scratchFolder();

test('an event that is reported late, after a gap, keeps its own time', async () => {
  const info = { source: 'test', rate: 8, channels: [{ name: 'emg1', unit: 'uV', kind: 'emg' }] };
  async function* packets() {
    yield { data: [new Float32Array(8)] };
    yield { data: [new Float32Array(8)], lost: 4, events: [{ label: 'cue', after: -1.25 }] };
  }
  const recorder = new Recorder(path('cued.myorec'), info);
  await acquire({ info, packets, close() {} }, { recorder });
  await recorder.finish();
  expect((await readRecording(path('cued.myorec'))).events).toEqual([
    { time: 0.25, label: 'cue' },
    { time: 1, duration: 0.5, label: 'gap' },
  ]);
});
