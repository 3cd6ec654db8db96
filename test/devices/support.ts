import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { collect } from '../../src/core/recording.ts';
import { range } from '../../src/core/summary.ts';
import { acquire } from '../../src/devices/acquire.ts';
import { joinChunks } from '../../src/signal/stage.ts';
import { CLI } from '../support/cli.ts';

export const hex = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Microvolts that tell channel and sample apart. */
export const valueAt = (channel, sample) => ((sample * 37 + channel * 101) % 2001) - 1000;

export function testRecording(channels, rate, samples) {
  return {
    source: 'test signal',
    format: 'test',
    rate,
    samples,
    channels: range(channels).map((index) => ({ name: `emg${index + 1}`, unit: 'uV', kind: 'emg' })),
    data: range(channels).map((channel) => Float32Array.from({ length: samples }, (_, i) => valueAt(channel, i))),
    events: [],
    warnings: [],
  };
}

/** All that a device gives, with what `acquire` counted. */
export async function readAll(device, options = {}) {
  const chunks = [];
  const result = await acquire(device, { ...options, onBlock: ({ data }) => chunks.push(data) });
  return { ...result, data: joinChunks(chunks, device.info.channels.length) };
}

/** The largest distance from the test signal, and where the first channel is missing. */
export function compareWithSignal(data, channels) {
  let worst = 0;
  const missing = [];
  for (let channel = 0; channel < channels; channel++) {
    for (const [i, value] of data[channel].entries()) {
      if (!Number.isNaN(value)) worst = Math.max(worst, Math.abs(value - valueAt(channel, i)));
      else if (channel === 0) missing.push(i);
    }
  }
  return { worst, missing };
}

export const plainOf = (source) => {
  const { data, labels, repetitions } = collect(source);
  return {
    data: data.map((channel) => [...channel]),
    labels: labels && [...labels],
    repetitions: repetitions && [...repetitions],
  };
};

export async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 10));
}

/** A command that runs beside the test. */
export function startCli(...args) {
  const child = spawn(process.execPath, [CLI, ...args.map(String)]);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].on('data', (bytes) => {
      output[name] += bytes;
    });
  }
  onTestFinished(() => void child.kill('SIGKILL'));
  const firstLine = async () => {
    await until(() => output.stdout.includes('\n') || child.exitCode !== null);
    return output.stdout.split('\n')[0] || output.stderr;
  };
  return { child, output, firstLine, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
}
