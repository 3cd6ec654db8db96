import { expect } from 'vitest';
import { MyoloomError } from '../../src/core/errors.ts';
import { createRandom } from '../../src/core/random.ts';

export const ROUNDS = Number(process.env.MYOLOOM_MUTATIONS ?? 60);

/** Gives `use` seeded copies of the bytes, cut off or overwritten. Each must pass, or give a plain error with the name. */
export async function mutateBytes(name, original, use) {
  const random = createRandom(1, name);
  const below = (limit) => random.below(Math.max(1, limit));
  await use(original);
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = new Uint8Array(original.subarray(0, round % 4 === 0 ? below(original.length) : undefined));
    for (let hit = round % 4; hit > 0; hit--) {
      const at = below(Math.min(bytes.length, [300, 1500, Infinity][below(3)]));
      bytes.fill([0, 255, 127, 57, 45, below(256)][below(6)], at, at + [1, 1, 2, 4][below(4)]);
    }
    try {
      await use(bytes);
    } catch (error) {
      if (!(error instanceof MyoloomError)) throw new Error(`${name}, round ${round}: ${error.stack}`);
      expect(error.message).toContain(name);
    }
  }
}
