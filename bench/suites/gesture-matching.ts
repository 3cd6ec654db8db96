import { createRandom } from '../../src/core/random.ts';
import { mean, range, standardDeviation } from '../../src/core/summary.ts';
import { GestureDecoder } from '../../src/gestures/decoder.ts';
import { trainGestures } from '../../src/gestures/train.ts';
import { GestureMatchingTest, type MatchingSummary } from '../../src/live/gesture-matching.ts';
import type { ContactKind } from '../../src/simulate/contact.ts';
import { simulateGestures } from '../../src/simulate/gestures.ts';
import { LiveForearm } from '../../src/simulate/live-forearm.ts';
import type { Suite } from '../harness.ts';

const PEOPLE = 7;
const DECISIONS_PER_SECOND = 8;
const REACTION_SECONDS = 0.5;
const EFFORTS = [0.3, 0.6];
/** A simulated person does not tire, so the paper's 15 s of rest would only cost time. */
const REST_SECONDS = 3;

/** The person holds each gesture that is shown, and does not react to what the decoder makes of it. */
function takeTest(seed: number, contact: ContactKind, threads: number): MatchingSummary {
  const { recording } = simulateGestures({ set: 'textile', paper: true, seed, contact });
  const { model } = trainGestures([recording], { recipe: 'textile', threads });
  const forearm = new LiveForearm({ layout: 'textile', seed, contact, trial: 2 });
  const decoder = new GestureDecoder(model, { source: 'simulated', rate: forearm.rate, channels: forearm.channels });
  const gestures = model.labels.filter((label) => label !== 'rest');
  const test = new GestureMatchingTest(gestures, DECISIONS_PER_SECOND, { rest: REST_SECONDS, seed });
  const random = createRandom(seed, 'efforts');
  let [shown, reactsAt] = ['rest', Infinity];
  for (;;) {
    for (const { time, label } of decoder.process(forearm.next(forearm.rate / DECISIONS_PER_SECOND))) {
      const { phase, target = 'rest' } = test.update(time, label);
      if (phase === 'done') return test.summary();
      if (target !== shown) [shown, reactsAt] = [target, time + REACTION_SECONDS];
      if (time < reactsAt) continue;
      forearm.intend({ target: shown, effort: random.uniform(EFFORTS[0], EFFORTS[1]) });
      reactsAt = Infinity;
    }
  }
}

/** The online task of the textile array's paper, taken by simulated people. */
export const suite: Suite = {
  names: ['gesture-matching'],
  slow: true,
  run: ({ threads }) =>
    (['dry', 'gel'] as const).flatMap((contact) => {
      const people = range(PEOPLE).map((person) => takeTest(person + 1, contact, threads));
      const measures: [name: string, unit: string, values: number[]][] = [
        ['completed', '%', people.map(({ successRate = 0 }) => 100 * successRate)],
        ['time', 's', people.flatMap(({ completionTime }) => completionTime?.mean ?? [])],
        ['oscillations', 'a trial', people.flatMap(({ oscillations }) => oscillations?.mean ?? [])],
      ];
      return measures.flatMap(([name, unit, values]) => [
        { name: `simulated-${contact}-${name}`, value: mean(values), unit },
        { name: `simulated-${contact}-${name}-sd`, value: standardDeviation(values), unit },
      ]);
    }),
};
