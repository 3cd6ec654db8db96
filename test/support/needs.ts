// Tests that need something from the machine skip by name without it. In CI that is a failure.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, test } from 'vitest';

export const dataPath = (...parts) => join(process.env.MYOLOOM_DATA ?? '', ...parts);

export const findProgram = (name) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);

export function describeNeeding(need, present, name, body) {
  if (present) return describe(name, body);
  if (!process.env.CI) return test.skip(`${name} (needs ${need})`);
  return test(name, () => {
    throw new Error(`CI must provide ${need}`);
  });
}

const hasData = Boolean(process.env.MYOLOOM_DATA) && existsSync(dataPath());
export const describeWithData = (name, body) => describeNeeding('MYOLOOM_DATA', hasData, name, body);
export const describeWithChromium = (name, body) => describeNeeding('Chromium', findProgram('chromium'), name, body);
export const describeWithRedis = (name, body) => describeNeeding('Redis', findProgram('redis-server'), name, body);
