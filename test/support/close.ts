import { expect } from 'vitest';

/** Within a share of the expected value, however small that is. */
export function expectClose(actual, expected, share = 1e-6, label = '') {
  expect(Math.abs(actual - expected), `${label} ${actual} against ${expected}`).toBeLessThanOrEqual(
    share * Math.abs(expected),
  );
}
