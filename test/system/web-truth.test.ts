import { mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import {
  centreOf,
  fillIn,
  isInSight,
  openCard,
  openPage,
  PHONE,
  screenshot,
  shows,
  submit,
} from '../support/browser.ts';
import { startChromium } from '../support/chromium.ts';
import { cleanUp } from '../support/cleanup.ts';
import { configFile, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { freePort, until } from '../support/wait.ts';

const WIRING = { xshut: 17, interrupt: 27, scene: { objects: [{ mm: 600 }] } };
const IGNORED = [1000, 1500, 2000].map((min_mm) => ({ min_mm, max_mm: min_mm + 200 }));

describe('the page on a phone never claims what did not happen', () => {
  let board, daemon, file, url, page, dialog, outcome;
  const troubles = [];

  const tap = (name, within = page) => within.getByRole('button', { name }).tap();
  const valueOf = (label) => dialog.getByLabel(label, { exact: true }).inputValue();
  const inForce = async () => (await (await fetch(`${url}api/state`)).json()).sensors[0].settings;

  async function setElsewhere(path, value) {
    const request = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ value }),
    };
    expect((await fetch(`${url}api/sensors/hall/set/${path}`, request)).status).to.equal(200);
  }

  async function startDaemon() {
    daemon = startProgram(['--config', file], { env: board.env });
    [, url] = await daemon.printed(/live view at (http:\S+\/)/);
  }

  before(async () => {
    board = await startRig({ sensors: [WIRING] });
    const keys = {
      use: 'presence',
      calibration_distance_mm: 200,
      zones: [{ name: 'door', min_mm: 200, max_mm: 900 }],
      ignore: IGNORED,
    };
    file = configFile({
      mqtt: { url: `mqtt://127.0.0.1:${await freePort()}` },
      web: { port: await freePort() },
      sensors: [sensorConfig('hall', WIRING, keys)],
      rooms: [{ name: 'lobby', sensors: ['hall'] }],
    });
    await startDaemon();
    page = await openPage(await startChromium(), url, troubles, PHONE);
    dialog = page.getByRole('dialog');
    outcome = dialog.locator('.outcome');
    await openCard(page, 'hall');
  });
  afterEach(async () => {
    await page.keyboard.press('Escape');
    expect(troubles.splice(0)).to.deep.equal([]);
  });
  after(cleanUp);

  it('gives ranges, keeps a refusal in sight, and saves nothing at Escape', async () => {
    await tap('Settings');
    await fillIn(page, { 'Off delay': 7 });
    await screenshot(page, 'phone-settings');
    await dialog.getByText('More settings').tap();
    await shows(dialog, /Measuring time\s+8 to 500 ms/);
    await fillIn(page, { 'Measuring time': 5, 'Smallest change sent': 20 });
    await tap('Save', dialog);
    await shows(outcome, /^Measuring time must be a whole number from 8 to 500 ms\.$/);
    expect([await isInSight(outcome), await isInSight(dialog.getByLabel('Measuring time'))]).to.deep.equal([
      true,
      true,
    ]);
    await screenshot(page, 'phone-refusal');
    await fillIn(page, { 'Measuring time': 50 });
    await shows(outcome, /^$/);
    await page.keyboard.press('Escape');
    await tap('Settings');
    expect(await valueOf('Off delay')).to.equal('2');
    expect(await inForce()).to.include({ off_delay_s: 2, timing_budget_ms: 33 });
  });

  it('tells of a refusal that comes after its dialog was closed', async () => {
    await tap('Edit door');
    await fillIn(page, { 'Far edge': 100 });
    const held = new Promise((resolve) => page.route('**/set/**', resolve, { times: 1 }));
    await tap('Save', dialog);
    await tap('Cancel', dialog);
    await (await held).continue();
    await shows(page.locator('.toast'), /^Zone door: .*far edge/i);
  });

  it('follows changes made elsewhere in an open dialog, and does not undo them', async () => {
    await tap('Edit door');
    await fillIn(page, { Name: 'porch' });
    await setElsewhere('zones/door/max_mm', 950);
    await until(async () => (await valueOf('Far edge')) === '950');
    await submit(page);
    expect((await inForce()).zones.porch.max_mm).to.equal(950);

    await tap('Edit porch');
    await setElsewhere('remove_zone', 'porch');
    await shows(outcome, /deleted elsewhere/);
  });

  it('keeps hold of an ignored band while an earlier one is deleted', async () => {
    const { x, y } = await centreOf(page.getByRole('slider', { name: 'Ignored, far edge' }).nth(1));
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + 10, y);
    await setElsewhere('ignore', IGNORED.slice(1));
    await until(async () => (await page.locator('.lane').count()) === 2);
    await page.mouse.up();
    await until(async () => (await inForce()).ignore[0].max_mm > 1750);
    expect((await inForce()).ignore)
      .to.have.length(2)
      .and.deep.include(IGNORED[2]);
  });

  it('counts every quick tap, and keeps "No broker" in sight', async () => {
    const lobby = await openCard(page, 'lobby', 'room');
    const more = lobby.getByRole('button', { name: 'One person more' });
    await more.scrollIntoViewIfNeeded();
    await more.evaluate((button) => [1, 2, 3, 4].forEach(() => button.click()));
    await shows(lobby.locator('summary'), /4 inside/);
    expect(await page.evaluate(() => scrollY)).to.be.above(500);
    expect(await isInSight(page.getByText('No broker'))).to.equal(true);
  });

  it('says that a change is not stored, until it is', async () => {
    const state = join(dirname(file), 'state');
    const settings = join(state, 'settings.json');
    // Not even root can put a file in the place of a folder.
    renameSync(settings, `${settings}.old`);
    mkdirSync(settings);
    await tap('Settings');
    await submit(page, { 'Off delay': 4 });
    const condition = page.locator('.pinned .condition');
    await shows(condition, /^Changes are in force, but not stored yet\. [^_]*cannot be written/);
    expect(await isInSight(condition)).to.equal(true);
    await screenshot(page, 'phone-not-stored');
    rmSync(settings, { recursive: true });
    await setElsewhere('on_delay_s', 0.1);
    await shows(condition, /^$/);
    expect(JSON.parse(readFileSync(settings, 'utf8')).entries['hall/off_delay_s'].value).to.equal(4);
  });

  it('gives time to step out of view before it relearns, and says when that is done', async () => {
    await shows(page.locator('.badge').first(), /Clear/);
    await tap('Relearn background');
    await fillIn(page, { 'Time to step out of view': 2 });
    await tap('Start', dialog);
    await shows(outcome, /Step out of view\. Learning starts in \d s/);
    await shows(outcome, /Learning\. Stay out of view/);
    await shows(outcome, /The empty room is learned/);
  });

  it('does not offer a calibration that would be refused', async () => {
    await tap('Calibrate');
    await shows(dialog, /400 to 2000 mm[^]*600 mm from the sensor/);
    await screenshot(page, 'phone-calibration');
    await fillIn(page, { 'Distance of the target': 200 });
    await shows(dialog.locator('.advice'), /^This needs a target at 400 mm or more/);
    await fillIn(page, { 'What to calibrate': 'Distance, in this mode' });
    await shows(dialog.locator('.advice'), /200 mm from the sensor/);
  });

  it('keeps what was typed when the daemon is lost, and tells of the calibration that this cut short', async () => {
    await tap('Calibrate');
    await tap('Start', dialog);
    await dialog.locator('progress[value]').waitFor();
    await daemon.kill('SIGKILL');
    await shows(dialog, /lost during the calibration[^]*does not answer/);
    await screenshot(page, 'phone-lost');
    await startDaemon();
    await shows(outcome, /restarted during the calibration/);
    await tap('Close', dialog);

    await tap('Add zone');
    await fillIn(page, { Name: 'typed' });
    await daemon.kill();
    await shows(dialog, /does not answer/);
    await tap('Add', dialog);
    await shows(outcome, /Nothing was sent/);
    await startDaemon();
    await shows(outcome, /^$/);
    await submit(page);
    expect((await inForce()).zones).to.have.keys('typed');
  });
});
