import { sliceBlock } from '../../src/core/recording.ts';
import { bindUdp } from '../../src/devices/lsl/discovery.ts';
import { oscOutput } from '../../src/devices/outputs/osc.ts';
import { runLive } from '../../src/live/run.ts';
import type { Figure, Suite } from '../harness.ts';
import { simulatedRig, withAmplifier } from '../live-rig.ts';

const PACKET_SAMPLES = 16;

/** From a packet's arrival at the socket to its angles being handed to OSC, in real time and from a cold start. */
async function latency(): Promise<Figure[]> {
  const { recording, model } = simulatedRig({ layout: 'hde-array' }, { steps: 2 });
  const receiver = await bindUdp({ host: '127.0.0.1', port: 0 });
  const osc = await oscOutput(`${receiver.address().port}`);
  try {
    const { latency } = await withAmplifier(recording, { seconds: 20, paced: true }, (device) =>
      runLive(device, model.decoderFor(device.info), { outputs: [osc] }),
    );
    if (!latency) throw new Error('no frame was decoded');
    return [
      { name: 'live-latency-median', value: latency.median, unit: 'ms, 64 channels, default model' },
      { name: 'live-latency-p99', value: latency.p99, unit: 'ms, 64 channels, default model', atMost: 5 },
    ];
  } finally {
    await osc.close();
    receiver.close();
  }
}

/** Seconds of signal decoded in a second, on one thread, in packets of an amplifier's size. */
function paperNetwork(): Figure {
  const signal = { layout: 'rpc-net', joints: 24, seconds: 5 } as const;
  const { recording, model } = simulatedRig(signal, { recipe: 'rpc-net', epochs: 1, batch: 100 });
  const decoder = model.decoderFor(recording, { threads: 1 });
  const start = performance.now();
  for (let from = 0; from < recording.samples; from += PACKET_SAMPLES) {
    decoder.process(sliceBlock(recording, from, from + PACKET_SAMPLES));
    decoder.prepare?.();
  }
  const value = (1000 * recording.samples) / recording.rate / (performance.now() - start);
  decoder.close?.();
  return { name: 'live-rpc-net', value, unit: 'x real time, 96 channels, one core', atLeast: 1 };
}

export const suite: Suite = {
  names: ['live-latency-median', 'live-latency-p99', 'live-rpc-net'],
  run: async () => [...(await latency()), paperNetwork()],
};
