// An emulated amplifier on loopback is frozen until the studio has noticed, so no step depends on the machine's speed.
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { readRecording, writeRecording } from '../../src/files/recordings.ts';
import { simulateGestures } from '../../src/simulate/gestures.ts';
import { scratchFolder } from '../support/cli.ts';
import { describeWithChromium } from '../support/needs.ts';
import { openPage, startServing, startStudio } from './support.ts';

const LONG_HOLD = 'version: 1\nkind: gestures\nprepare: 0\nhold: 600\nmovements: [hand open]';

describeWithChromium('a device that falls silent', () => {
  const path = scratchFolder();
  let emulator, studio, browser;
  beforeAll(async () => {
    const { recording } = simulateGestures({ layout: 'ring-8x2', rate: 512, repetitions: 2 });
    await writeRecording(path('arm.myorec'), recording);
    emulator = await startServing('emulate', 'quattrocento', path('arm.myorec'), '--loop');
    studio = await startStudio(path(), '--device', emulator.device);
    await studio.post('connect', { device: 'own' });
    browser = await openPage(studio, '#/record');
  });
  afterAll(() => Promise.all([browser?.close(), studio?.stop(), emulator?.child.kill('SIGKILL')]));

  const text = (words) => browser.page.getByText(words).first();
  /** A busy machine makes silences of its own, during which nothing starts. */
  const begin = (route, body) => vi.waitFor(() => studio.post(route, body), { timeout: 120_000 });

  async function whileFrozen(check) {
    emulator.child.kill('SIGSTOP');
    await text('nothing arrived for 3 s; reconnecting').waitFor();
    await check();
    emulator.child.kill('SIGCONT');
    await text('No signal is arriving').waitFor({ state: 'detached' });
  }

  test('pauses a recording at once, and the broken movement has no label', async () => {
    await studio.post('protocol', { name: 'long.yaml', text: LONG_HOLD });
    await begin('record', { protocol: 'long.yaml', name: 'broken' });
    await studio.until(({ moment }) => moment.guide.time > 1 || moment.guide.paused);
    await whileFrozen(async () => {
      await text('The signal broke off').waitFor();
      await browser.shoot('silent');
      await expect(studio.post('task', { action: 'resume' })).rejects.toThrow('no signal is arriving');
      expect(await studio.get('health')).toEqual({});
    });
    await studio.post('task', { action: 'stop' });
    const { labels } = await readRecording(path('recordings', 'broken.myorec'));
    expect(labels?.some((label) => label >= 0)).toBeFalsy();
  });

  test('stops an online test, and shows no stale decision', async () => {
    const { model } = await studio.job('train', { files: ['arm.myorec'] });
    await studio.post('model', { name: model });
    await browser.page.keyboard.press('6');
    await studio.until(({ moment }) => moment.frame);
    await begin('test', { test: 'matching', timeout: 600, rest: 600 });
    await whileFrozen(async () => {
      await text('the signal broke off, so the test was stopped').waitFor();
      const { status, moment } = await studio.get('status');
      expect([status.task, moment.frame]).toEqual([undefined, undefined]);
    });
    await studio.until(({ moment }) => moment.frame);
    expect(browser.problems).toEqual([]);
  });
});
