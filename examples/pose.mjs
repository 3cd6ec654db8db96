// Trains on a simulated forearm, stores the model, and decodes another trial chunk by chunk, as a live system would.
import { blocksOf, decodePoseModel, encodePoseModel, PoseDecoder, simulatePose, trainPose } from 'myoloom';

const trial = (number, repetitions) => simulatePose({ layout: 'ring-8x2', trial: number, repetitions }).recording;

const { model, evaluation } = trainPose([trial(1, 3)], { holdOut: { repetitions: [3] }, steps: 60 });
console.log(`MPCC ${evaluation.scores.mpcc.toFixed(2)} on ${evaluation.scores.testedOn} (simulated)`);

const stream = trial(2, 1);
const decoder = new PoseDecoder(decodePoseModel(encodePoseModel(model)), stream);
for (const block of blocksOf(stream)) {
  const { time, angles } = decoder.process(block.data);
  if (time.length > 0)
    console.log(`${time.at(-1).toFixed(1)} s: ${decoder.joints[1].name} ${angles[1].at(-1).toFixed(0)}°`);
}
decoder.close();
