export interface Random {
  /** 32 random bits, unsigned. */
  bits(): number;
  /** From `low` up to but not including `high`; 0 to 1 by default. */
  uniform(low?: number, high?: number): number;
  normal(mean?: number, sd?: number): number;
  /** A whole number from 0 up to but not including `count`. */
  below(count: number): number;
  /** Shuffles in place. */
  shuffle<T extends { length: number; [index: number]: unknown }>(items: T): T;
}

function mix(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  const b = Math.imul(a ^ (a >>> 15), 0x735a2d97);
  return b ^ (b >>> 15);
}

/**
 * An sfc32 generator. Each path of keys under a seed is a stream of its own, so that work can be split, reordered
 * or resumed without changing its numbers: `createRandom(seed, 'epoch', 3)`.
 */
export function createRandom(seed: number, ...keys: (string | number)[]): Random {
  let [a, b, c, counter] = [0x9e3779b9 | 0, 0x243f6a88, 0x6a09e667, 1];
  for (const letter of [seed, ...keys].join('/')) {
    a = mix(a + letter.charCodeAt(0));
    b = mix(b ^ a);
    c = mix(c + b);
  }
  let spareNormal = Number.NaN;

  const bits = (): number => {
    const result = (a + b + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result >>> 0;
  };
  const uniform = (low = 0, high = 1): number => low + (high - low) * (bits() / 2 ** 32);
  const below = (count: number): number => Math.floor(uniform(0, count));

  const normal = (mean = 0, sd = 1): number => {
    let value = spareNormal;
    spareNormal = Number.NaN;
    while (Number.isNaN(value)) {
      const x = uniform(-1, 1);
      const y = uniform(-1, 1);
      const radius = x * x + y * y;
      if (radius >= 1 || radius === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
      value = x * scale;
      spareNormal = y * scale;
    }
    return mean + sd * value;
  };

  const shuffle: Random['shuffle'] = (items) => {
    for (let last = items.length - 1; last > 0; last--) {
      const other = below(last + 1);
      const kept = items[last];
      items[last] = items[other];
      items[other] = kept;
    }
    return items;
  };

  for (let warmUp = 0; warmUp < 12; warmUp++) bits();
  return { bits, uniform, normal, below, shuffle };
}
