import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { expect } from 'chai';
import { fillIn, openPage, PHONE, shows, submit, swipe } from '../support/browser.ts';
import { startChromium } from '../support/chromium.ts';
import { cleanUp, defer } from '../support/cleanup.ts';
import { configFile, runProgram, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { startAedes, subscribe } from '../support/subscriber.ts';
import { freePort, until } from '../support/wait.ts';

const WALL = { mm: 2400, reflectance: 0.8 };
const WIRING = { xshut: 17, interrupt: 27, scene: { objects: [WALL] } };
const PREFIX = '/api/hassio_ingress/x1';

/** Serves a port under a path, so that any address in the page that is not relative fails. */
async function underPrefix(port) {
  const proxy = createServer((asked, answer) => {
    if (!asked.url.startsWith(`${PREFIX}/`)) return answer.writeHead(404).end();
    const { method, headers } = asked;
    const passed = request({ host: '127.0.0.1', port, path: asked.url.slice(PREFIX.length), method, headers }, (got) =>
      got.on('error', () => answer.destroy()).pipe(answer.writeHead(got.statusCode, got.headers)),
    );
    asked.pipe(passed.on('error', () => answer.destroy()));
    answer.on('close', () => passed.destroy());
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  defer(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}${PREFIX}/`;
}

describe('drawing zones in Chromium, under a path prefix', () => {
  let browser, board, client, daemon, file, url, page, phone;
  const troubles = [];

  const button = (name, on = page) => on.getByRole('button', { name });
  const settings = (test) => client.sees('hall/settings', test);
  const hasFocus = (locator) => until(() => locator.evaluate((element) => element === document.activeElement));
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const entity = (slug, exists) =>
    until(
      () =>
        [...client.newest].some(([topic, value]) => topic.endsWith(`/zone_${slug}_occupancy/config`) && value) ===
        exists,
    );

  /** Points on the histogram, whose axis ends at 3000 mm. */
  async function pointsAt(on, ...distances) {
    await shows(on.locator('.objects'), /2(39|40)\d/);
    await on.locator('.histogram').scrollIntoViewIfNeeded();
    const { x, y, width, height } = await on.locator('.histogram .u-over').boundingBox();
    return distances.map((mm) => ({ x: x + (width * mm) / 3000, y: y + height / 2 }));
  }

  before(async () => {
    board = await startRig({ sensors: [WIRING] });
    const broker = await startAedes();
    client = await subscribe(broker.url);
    const port = await freePort();
    file = configFile({ mqtt: { url: broker.url }, web: { port }, sensors: [sensorConfig('hall', WIRING)] });
    daemon = startProgram(['--config', file], { env: board.env });
    await daemon.printed(/live view at/);
    url = await underPrefix(port);
    browser = await startChromium();
    page = await openPage(browser, url, troubles, { viewport: { width: 1200, height: 900 } });
    await shows(page.locator('.badge'), /Clear/);
  });
  afterEach(() => expect(troubles.splice(0)).to.deep.equal([]));
  after(cleanUp);

  it('draws a zone with the mouse, from far to near, and nothing with a click', async () => {
    const [from, to] = await pointsAt(page, 1800, 1300);
    await page.mouse.click(from.x, from.y);
    expect(await page.getByRole('dialog').count()).to.equal(0);
    await page.mouse.down();
    await page.mouse.move(to.x, to.y, { steps: 3 });
    await page.mouse.up();
    await page.keyboard.type('<b>Sofa');
    await press('Enter');
    await shows(page.locator('.lanes'), /<b>Sofa\s+1300 to 1800 mm/);
    await entity('b_sofa', true);
  });

  it('makes, renames and deletes one by keyboard, past a refusal', async () => {
    await button('Add zone').press('Enter');
    await page.keyboard.type('b sofa');
    await press('Enter');
    await shows(page.getByRole('dialog'), /There is a zone called "<b>Sofa" already/);
    await press('Control+a', 'd', 'Tab', '4', '0', 'Enter');
    await settings(({ zones }) => zones.d?.min_mm === 40);

    await hasFocus(button('Add zone'));
    await press('Shift+Tab', 'Shift+Tab', 'Shift+Tab', 'Enter', 'e', 'Enter');
    await entity('e', true);
    await entity('d', false);
    await hasFocus(button('Add zone'));
    await button('Edit e').press('Enter');
    await button('Delete').press('Enter');
    await entity('e', false);
    await hasFocus(button('Add zone'));
    expect(await page.locator('.lane strong').allInnerTexts()).to.deep.equal(['<b>Sofa']);
  });

  it('makes one around whoever stands there', async () => {
    await button('Zone where I stand').click();
    await shows(page.locator('.toast'), /Nobody is in view/);
    board.setScene(0, { objects: [{ mm: 750, reflectance: 0.3, fill: 0.4 }, WALL] });
    await shows(page.locator('.value'), /^7\d\d mm/);
    await button('Zone where I stand').click();
    await shows(page.locator('.lanes'), /Zone 1\s+4\d0 to 10\d0 mm\s+occupied/);
    await client.sees('hall/state', ({ zones }) => zones['Zone 1']);
    board.setScene(0, WIRING.scene);
  });

  it('draws ignored bands with a finger', async () => {
    // Drawing two pages without a GPU is slow.
    await page.goto('about:blank');
    phone = await openPage(browser, url, troubles, PHONE);
    for (const [index, edges] of [
      [2000, 2800],
      [100, 600],
    ].entries()) {
      await swipe(phone, ...(await pointsAt(phone, ...edges)));
      await phone.getByRole('radio', { name: 'Ignored band' }).tap();
      await button(/^Add$/, phone).tap();
      const { ignore } = await settings(({ ignore }) => ignore.length > index);
      expect(ignore[index].min_mm).to.be.closeTo(edges[0], 20);
      expect(ignore[index].max_mm).to.be.closeTo(edges[1], 20);
      await phone.getByRole('dialog').waitFor({ state: 'hidden' });
    }
  });

  it('moves and deletes one of them on the phone', async () => {
    await phone.getByRole('slider', { name: 'Ignored, far edge' }).last().press('PageUp');
    await settings(({ ignore }) => ignore[1].max_mm > 650);
    await button('Edit Ignored', phone).first().tap();
    await button('Delete', phone).tap();
    await settings(({ ignore }) => ignore.length === 1 && ignore[0].min_mm < 200);
    expect(await phone.evaluate(() => document.documentElement.scrollWidth)).to.equal(PHONE.viewport.width);
    await phone.close();
    await page.goto(url);
  });

  it('saves the last minute as a capture that replay reads', async () => {
    const [download] = await Promise.all([page.waitForEvent('download'), button('Save last minute').click()]);
    expect(download.suggestedFilename()).to.match(/^hall-\d{8}T\d{6}Z\.jsonl$/);
    const { code, stdout } = await runProgram(['replay', await download.path()]);
    expect(code).to.equal(0);
    expect(stdout).to.match(/"distance_mm":2(39|40)\d/);
  });

  it('changes settings of each kind', async () => {
    await button('Settings').click();
    await fillIn(page, { 'Region, left': 14 });
    await button('Save').last().click();
    await shows(page.locator('.outcome'), /^Region must be at least 4 wide/);
    await submit(page, {
      'Allow for a dirty cover': 'Once after each start',
      'Remove cover glare': false,
      'Off delay': 0.5,
      'Region, left': 2,
    });
    const inForce = await settings(({ off_delay_s }) => off_delay_s === 0.5);
    expect(inForce).to.deep.include({ smudge_correction: 'single', crosstalk_compensation: false });
    expect(inForce.roi).to.deep.equal({ left: 2, top: 15, right: 15, bottom: 0 });
  });

  it('has them all after a restart', async () => {
    const edges = () => page.locator('.lane :is(strong, .range)').allInnerTexts();
    const before = await edges();
    expect(before).to.have.length(6);
    await daemon.kill();
    await startProgram(['--config', file], { env: board.env }).printed(/live view at/);
    await page.reload();
    await page.locator('.lane').first().waitFor();
    expect(await edges()).to.deep.equal(before);
  });
});
