// Trains on 45 minutes of 96 simulated channels in a process of its own, and prints its peak memory in MB.

import { collect } from '../src/core/recording.ts';
import { range } from '../src/core/summary.ts';
import { trainPose } from '../src/pose/train.ts';
import { simulatePose } from '../src/simulate/pose.ts';

const [recipe, threads] = process.argv.slice(2);
const SECONDS = 10;
const REPEATS = (45 * 60) / SECONDS;
// Memory does not depend on what the samples are, so ten seconds are served again and again as fresh blocks.
const { data, labels, repetitions, ...info } = collect(
  simulatePose({ layout: 'rpc-net', joints: 24, seconds: SECONDS }).recording,
);
const stream = {
  ...info,
  samples: REPEATS * info.samples,
  *blocks() {
    for (const _ of range(REPEATS)) yield { data: data.map((channel) => channel.slice()) };
  },
};

const finish = (): never => {
  console.log(process.resourceUsage().maxRSS / 1024);
  process.exit(0);
};
let trainingSince: number | undefined;
trainPose([stream], {
  recipe,
  threads: Number(threads),
  checkpoint: { load: () => undefined, save: () => {}, everySeconds: 1 },
  onProgress({ stage }) {
    if (stage !== 'Training') return;
    // All of a training's memory is in use once it has taken some steps and saved a checkpoint.
    trainingSince ??= performance.now();
    if (performance.now() - trainingSince > 4000) finish();
  },
});
finish();
