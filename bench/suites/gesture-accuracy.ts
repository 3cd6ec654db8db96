import { join } from 'node:path';
import { collect, type Recording } from '../../src/core/recording.ts';
import { mean } from '../../src/core/summary.ts';
import { openLabelled } from '../../src/files/labelled-files.ts';
import { calibrateGestures } from '../../src/gestures/calibrate.ts';
import { evaluateGestures } from '../../src/gestures/evaluate.ts';
import { trainGestures } from '../../src/gestures/train.ts';
import type { Figure, Suite } from '../harness.ts';

const MYO_PEOPLE = ['Male0', 'Male1', 'Male2', 'Male3', 'Female0'];

const read = async (...parts: string[]): Promise<Recording[]> =>
  (await openLabelled([join(...parts)])).map((source) => collect(source));
const accuracy = (name: string, value: number, atLeast?: number): Figure => ({
  name,
  value,
  unit: 'accuracy',
  atLeast,
});

/** 250 ms windows every 125 ms, 1 s clear of each prompt. Calibration is on the first trial, scored on the other nine. */
async function flexemg(data: string, threads: number): Promise<Figure[]> {
  const session = (name: string): Promise<Recording[]> => read(data, 'flexemg', `001-Session${name}`);
  const { model: trained } = trainGestures(await session('1Train'), { threads });
  const score = (model: typeof trained, trials: Recording[]): number =>
    evaluateGestures({ ...model, frontEnd: { ...model.frontEnd, hop: 125 } }, trials).accuracy;
  const figures = [
    accuracy('flexemgSession1', score(trained, await session('1Test')), 0.99),
    accuracy('flexemgSession2', score(trained, await session('2Test')), 0.99),
  ];
  const [first, ...others] = await session('3Test');
  const whole = calibrateGestures(trained, [first], { threads });
  const single = trained.labels.slice(1).map((gesture) => {
    const { model } = calibrateGestures(trained, [first], { threads, gestures: ['Rest', gesture] });
    return accuracy(`flexemgTurnedRestAnd${gesture}`, score(model, others), 0.85);
  });
  return [
    ...figures,
    accuracy('flexemgTurnedUncalibrated', score(trained, others)),
    accuracy('flexemgTurnedOneTrial', score(whole.model, others), 0.95),
    { name: 'flexemgShift', value: whole.shift, unit: 'electrodes' },
    ...single,
  ];
}

/** 260 ms windows every 25 ms, with no vote. */
async function myo(data: string, threads: number): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const person of MYO_PEOPLE) {
    const { model } = trainGestures(await read(data, 'myo', person, 'training0'), {
      windowMs: 260,
      hopMs: 25,
      threads,
    });
    const rounds = [await read(data, 'myo', person, 'Test0'), await read(data, 'myo', person, 'Test1')];
    figures.push(accuracy(`myo${person}`, mean(rounds.map((round) => evaluateGestures(model, round).accuracy))));
  }
  return [...figures, accuracy('myoMean', mean(figures.map(({ value }) => value)), 0.99)];
}

export const suite: Suite = {
  names: ['flexemg', 'myo'],
  slow: true,
  async run({ data, threads }) {
    if (!data) throw new Error('MYOLOOM_DATA must name the folder that holds flexemg and myo');
    return [...(await flexemg(data, threads)), ...(await myo(data, threads))];
  },
};
