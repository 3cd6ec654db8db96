// Ten minutes of a full Quattrocento through a socket, the recorder, a decoder and a WebSocket that nobody reads.
// It runs as fast as it can; MYOLOOM_BENCH_PACED=1 runs it in real time. It needs 2 GB in the temporary folder.
import { once } from 'node:events';
import { join } from 'node:path';
import { WebSocket } from 'ws';
import { blocksOf, type Recording } from '../../src/core/recording.ts';
import { median } from '../../src/core/summary.ts';
import { webSocketOutput } from '../../src/devices/outputs/websocket.ts';
import { Recorder } from '../../src/devices/recorder.ts';
import { openRecording } from '../../src/files/recordings.ts';
import { runLive } from '../../src/live/run.ts';
import type { Figure, Suite } from '../harness.ts';
import { simulatedRig, withAmplifier } from '../live-rig.ts';

const SECONDS = 600;
const CHANNELS = 384;
/** Half a count of the amplifier, and its range, in microvolts. */
const HALF_COUNT = 0.256;
const RANGE = 16_666;

/** The samples of the file that are, on every channel, what was sent. */
async function intactSamples(path: string, sent: Recording): Promise<number> {
  let [position, intact] = [0, 0];
  for (const { data } of blocksOf(await openRecording(path))) {
    const sound = new Uint8Array(data[0].length).fill(1);
    for (let channel = 0; channel < CHANNELS; channel++) {
      const [stored, original] = [data[channel], sent.data[channel]];
      for (let i = 0; i < sound.length; i++) {
        const expected = original[(position + i) % sent.samples];
        if (!(Math.abs(stored[i] - expected) < HALF_COUNT) && Math.abs(expected) < RANGE) sound[i] = 0;
      }
    }
    position += sound.length;
    intact += sound.reduce((count, flag) => count + flag, 0);
  }
  return intact;
}

async function soak(): Promise<Figure[]> {
  const paced = process.env.MYOLOOM_BENCH_PACED === '1';
  const { recording, model } = simulatedRig({ layout: 'ring-32x12' }, { steps: 2 });
  return withAmplifier(recording, { seconds: SECONDS, paced }, async (device, folder) => {
    const recorder = new Recorder(join(folder, 'soak.myorec'), device.info);
    const decoder = model.decoderFor(device.info);
    const output = await webSocketOutput('0', decoder.info);
    const browser = new WebSocket(output.name).on('error', () => {});
    await once(browser, 'open');
    browser.pause();

    const megabytes: number[] = [];
    const start = performance.now();
    await runLive(device, decoder, {
      recorder,
      outputs: [output],
      onBlock: (_, { samples }) => {
        if (samples > megabytes.length * recording.rate) megabytes.push(process.memoryUsage.rss() / 2 ** 20);
      },
    }).finally(() => {
      browser.terminate();
      return Promise.all([recorder.finish(), output.close()]);
    });
    const speed = (1000 * SECONDS) / (performance.now() - start);
    const lost = SECONDS * recording.rate - (await intactSamples(recorder.path, recording));
    const growth = median(megabytes.slice(-120)) - median(megabytes.slice(120, 240));
    return [
      { name: 'live-soak-lost', value: lost, unit: 'samples missing or wrong in the file', atMost: 0 },
      { name: 'live-soak-memory', value: growth, unit: 'MB more in minutes 9-10 than in 3-4', atMost: 20 },
      // Unpaced, the socket waits for a slow reader, so only the speed shows that an amplifier would lose nothing.
      { name: 'live-soak-speed', value: speed, unit: 'x real time, 384 channels', atLeast: paced ? 0.99 : 1 },
    ];
  });
}

export const suite: Suite = { names: ['live-soak-lost', 'live-soak-memory', 'live-soak-speed'], slow: true, run: soak };
