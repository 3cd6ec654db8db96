// The whole studio with no pointer: every step is a key, and every control is found with Tab.
import { existsSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeRecording } from '../../src/files/recordings.ts';
import { scratchFolder } from '../support/cli.ts';
import { describeWithChromium } from '../support/needs.ts';
import { travellingUnits } from '../units/support.ts';
import { openPage, startStudio } from './support.ts';

const PROTOCOL =
  '{version: 1, kind: gestures, repetitions: 2, prepare: 1, ramp: 0.3, hold: 1.2, movements: [wrist extension, power grasp]}';
const MOST_TABS = 100;

describeWithChromium('the studio by keyboard alone', () => {
  const [workspace, disk] = [scratchFolder(), scratchFolder()];
  let studio, page, problems, close;
  beforeAll(async () => {
    studio = await startStudio(workspace());
    ({ page, problems, close } = await openPage(studio));
    await heading('Connected');
  });
  afterAll(() => Promise.all([close?.(), studio?.stop()]));

  const key = (name) => page.keyboard.press(name);
  const shows = (text) => page.getByText(text).first().waitFor();
  const heading = (name) => page.getByRole('heading', { name, exact: true }).waitFor();
  const field = (label) => page.getByLabel(label, { exact: true });

  /** Tabs until the control has the focus, which must show. */
  async function reach(control) {
    await control.and(page.locator(':not(:disabled)')).waitFor();
    for (let tabs = 0; !(await control.evaluate((element) => element === document.activeElement)); tabs++) {
      expect(tabs, `Tab does not reach ${control}`).toBeLessThan(MOST_TABS);
      await key('Tab');
    }
    expect(await control.evaluate((element) => getComputedStyle(element).outlineStyle)).not.toBe('none');
  }
  async function press(name, role = 'button') {
    await reach(page.getByRole(role, { name, exact: true }));
    await key('Enter');
  }
  async function type(label, text) {
    await reach(field(label));
    await key('ControlOrMeta+a');
    await page.keyboard.type(text);
  }

  test('goes from the device to an online test', { timeout: 900_000 }, async () => {
    await type('Array', 'ring-16x2');
    await type('Settings (optional)', 'rate=1024');
    await key('Enter');
    await studio.until(({ status }) => status.device?.rate === 1024);
    await press('Check the signal');
    await shows('All 32 channels look good');
    await key('ArrowRight');
    await heading('Channels 17 to 32');

    await key('3');
    await type('Protocol text', PROTOCOL);
    await press('Save');
    await page.locator('.badge', { hasText: 'wrist extension' }).waitFor();
    await expect.poll(() => page.locator('.card .badge').count(), { timeout: 120_000 }).toBe(2);
    await type('Name (optional)', 'keys');
    await key('Enter');
    await shows('recordings/keys.myorec');
    await press('Train on it');
    await page.getByRole('button', { name: 'Train', exact: true, disabled: false }).waitFor();
    await key('Enter');
    await heading('Model trained');

    await press('Run it live');
    await reach(field('Does'));
    await key('w');
    await heading('wrist extension');
    await press('Turn the array');
    await shows('Turn the array (now 2)');
    await key('c');
    await shows(/^Recalibrated/);

    await key('6');
    await reach(field('power grasp'));
    await key('Space');
    await type('Repetitions', '1');
    await key('Enter');
    await heading('Gesture matching: results');
    expect(problems).toEqual([]);
  });

  test('adds a file, reviews it, and edits and exports its units', { timeout: 400_000 }, async () => {
    await writeRecording(disk('grid.myorec'), travellingUnits().recording);
    await key('9');
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press('Add files')]);
    await chooser.setFiles(disk('grid.myorec'));
    await press(/grid\.myorec$/, 'link');
    await shows('Spectrum of emg1');
    await key('ArrowDown');
    await shows('Spectrum of emg2');

    await press('Find motor units');
    await type('Sources to try', '32');
    await key('Enter');
    await shows('Not saved yet');
    await page.locator('[aria-busy=false] canvas').first().waitFor();
    await key('.');
    await key('t');
    await shows(/1 discharge (from|to) unit 1/);
    await key('Control+s');
    await page.getByRole('dialog').waitFor();
    await key('Enter');
    await shows(/Saved as .*grid\.units/);
    await page.locator('dialog').waitFor({ state: 'detached' });
    await key('e');
    await page.getByRole('dialog').waitFor();
    await key('Enter');
    await shows(/Wrote .*grid-units\.csv/);
    await press('Close');
    await key('9');
    await heading('Files');
    expect([existsSync(workspace('grid-units.csv')), problems]).toEqual([true, []]);
  });
});
