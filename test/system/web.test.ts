import { expect } from 'chai';
import { centreOf, fillIn, openCard, openPage, PHONE, shareOf, shows, swipe } from '../support/browser.ts';
import { startChromium } from '../support/chromium.ts';
import { cleanUp } from '../support/cleanup.ts';
import { configFile, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { startAedes, subscribe } from '../support/subscriber.ts';
import { freePort, until } from '../support/wait.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
const TOKEN = 'öffne dich';
const WALL = { mm: 1800, reflectance: 0.8 };
const WIRING = [
  { xshut: 17, interrupt: 27, scene: { objects: [WALL] } },
  { xshut: 22, interrupt: 23, scene: { objects: [{ mm: 500 }] }, part: { uid: '00000000000000b2', offsetErrorMm: 30 } },
];

describe('the live view in Chromium', () => {
  let browser, board, client, daemon, file, url, page, hall;
  const troubles = [];

  async function startDaemon() {
    daemon = startProgram(['--config', file], { env: board.env });
    [, url] = await daemon.printed(/live view at (http:\S+\/)/);
  }

  const open = (address, options) => openPage(browser, address, troubles, options);

  async function signIn(on, token) {
    await on.getByLabel('Token').fill(token);
    await on.keyboard.press('Enter');
  }

  const edgeOf = (on, edge) => on.getByRole('slider', { name: `door, ${edge} edge` });
  const doorSettings = (test) => client.sees('hall/settings', ({ zones }) => test(zones.door));

  before(async () => {
    board = await startRig({ sensors: WIRING });
    const broker = await startAedes();
    client = await subscribe(broker.url);
    file = configFile({
      mqtt: { url: broker.url },
      web: { port: await freePort(), token: TOKEN },
      sensors: [
        sensorConfig('hall', WIRING[0], {
          off_delay_s: 0.2,
          zones: [{ name: 'door', min_mm: 300, max_mm: 1200, off_delay_s: 0.2 }],
        }),
        sensorConfig(MARKUP, WIRING[1], { zones: [{ name: MARKUP, max_mm: 400 }] }),
      ],
      doorways: [{ name: MARKUP, outer: 'hall', inner: MARKUP }],
    });
    await startDaemon();
    browser = await startChromium();
    page = await open(url, { viewport: { width: 1200, height: 900 } });
    hall = page.getByRole('region', { name: 'hall' });
  });
  afterEach(() => expect(troubles.splice(0)).to.deep.equal([]));
  after(cleanUp);

  it('shows nothing without the token, and remembers it', async () => {
    await signIn(page, 'guess');
    await shows(page.locator('body'), /That token is wrong/);
    expect(await page.content()).not.to.include('hall');
    await signIn(page, TOKEN);
    await hall.waitFor();
    await page.reload();
    await shows(page.locator('.links'), /Live\s+Broker/);
    await openCard(page, MARKUP);
    await openCard(page, MARKUP, 'doorway');
    await openCard(page, 'hall');
    expect(daemon.output.stdout).not.to.include(TOKEN);
  });

  it('shows names as text', async () => {
    await shows(page.locator('.beams'), /Inner, <img/);
    await shows(hall.locator('.lanes'), /door/);
    expect(await page.locator('summary h2').allInnerTexts()).to.deep.equal(['hall', MARKUP, MARKUP]);
    expect(await page.locator('.lane strong').allInnerTexts()).to.deep.equal(['door', MARKUP]);
    expect(await page.locator('main img').count()).to.equal(0);
  });

  it('follows a visitor in the plots, the table, the zone and the badge', async () => {
    await shows(hall.locator('.badge'), /Clear/);
    await shows(hall.locator('.objects'), /background\s+1(79|80)\d/);
    const [histogram, timeline] = [hall.locator('.histogram'), hall.locator('.timeline')];
    expect(await shareOf(histogram, 'light')).to.be.above(0.05);
    expect(await shareOf(histogram, 'foreground')).to.equal(0);

    board.setScene(0, { objects: [{ mm: 750, reflectance: 0.3, fill: 0.4 }, WALL] });
    await shows(hall.locator('summary'), /7[45]\d mm\s+Presence/);
    await shows(hall.locator('.lane'), /occupied/);
    await shows(hall.locator('.why'), /is moving|came, and was not seen to leave/);
    await until(async () => (await shareOf(hall.locator('.difference'), 'foreground')) > 0.02);
    await until(async () => (await shareOf(histogram, 'foreground')) > 0);
    board.setScene(0, { objects: [WALL] });
    await shows(hall.locator('.lane'), /clear/);
    expect(await shareOf(timeline, 'foreground')).to.be.above(0);
  });

  it('moves an edge with the mouse, to where it is dropped on the axis', async () => {
    const edge = edgeOf(page, 'far');
    const { x, y } = await centreOf(edge);
    const { width } = await hall.locator('.histogram .u-over').boundingBox();
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + (300 / Number(await edge.getAttribute('aria-valuemax'))) * width, y + 40, { steps: 3 });
    await page.mouse.up();
    await doorSettings(({ max_mm }) => max_mm === 1500);
    await shows(hall.locator('.lane'), /300 to 1500 mm/);
  });

  it('moves an edge by keyboard', async () => {
    await edgeOf(page, 'far').focus();
    for (const key of ['Shift+Tab', 'ArrowRight', 'ArrowRight', 'PageUp', 'ArrowLeft']) await page.keyboard.press(key);
    await doorSettings(({ min_mm }) => min_mm === 410);
    expect(await edgeOf(page, 'near').getAttribute('aria-valuenow')).to.equal('410');
  });

  it('shows a refusal, and puts the edge back', async () => {
    const { x, y } = await centreOf(edgeOf(page, 'near'));
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + 300, y);
    await page.mouse.up();
    await shows(page.locator('.toast'), /far edge.*near edge/i);
    await shows(hall.locator('.lane'), /410 to 1500 mm/);
  });

  it('fits a phone, in the dark, where an edge moves by touch', async () => {
    const phone = await open(url, PHONE);
    await signIn(phone, TOKEN);
    await openCard(phone, 'hall');
    const { x, y } = await centreOf(edgeOf(phone, 'far'));
    await swipe(phone, { x, y }, { x: x - 40, y });
    const { zones } = await doorSettings(({ max_mm }) => max_mm < 1200);
    await shows(hall.locator('.lane'), new RegExp(`410 to ${zones.door.max_mm} mm`));

    expect(await phone.evaluate(() => document.documentElement.scrollWidth)).to.equal(PHONE.viewport.width);
    const red = (on) => on.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await red(phone)).to.be.below(50);
    expect(await red(page)).to.be.above(200);
    await phone.close();
  });

  it('guides a calibration, past a wrong set-up', async () => {
    await (await openCard(page, MARKUP)).getByRole('button', { name: 'Calibrate' }).press('Enter');
    const dialog = page.getByRole('dialog');
    await dialog.getByRole('combobox').selectOption('zero-distance');
    await shows(dialog, /Lay a sheet of paper/);
    await dialog.getByRole('combobox').selectOption('offset');
    await fillIn(page, { 'Distance of the target': 1500 });
    await dialog.getByRole('button', { name: 'Start' }).click();
    await shows(dialog.locator('.outcome'), /^Calibration failed: the target is at about [^_]*unchanged/);

    await dialog.getByRole('spinbutton').fill('500');
    await shows(dialog, /500 mm from the sensor[^]*An earlier run: Calibration failed/);
    await dialog.getByRole('button', { name: 'Start' }).click();
    await dialog.locator('progress[value]').waitFor();
    await shows(
      dialog.locator('.outcome'),
      /^Calibrated “Distance, in this mode”\. Error before: [+-][23]\d\.\d mm, after: [+-]?[0-4]\.\d mm/,
    );
    await page.keyboard.press('Escape');
    await shows(page.locator('.health').last(), /Calibration\s+distance/);
    await page.keyboard.press('Enter');
    await shows(dialog.locator('.outcome'), /^An earlier run: Calibrated/);
    await page.keyboard.press('Escape');
  });

  it('says that a sensor is offline, and why', async () => {
    board.unplug(0);
    await shows(hall, /Offline[^]*No answer/);
    expect(await hall.locator('.objects').innerText()).not.to.match(/\d/);
    board.plug(0);
    await shows(hall.locator('.objects'), /1(79|80)\d/);
  });

  it('says that the daemon is lost, silent or gone, and comes back by itself', async () => {
    const body = page.locator('body');
    daemon.child.kill('SIGSTOP');
    await shows(body, /Not live[^]*The daemon does not answer[^]*Unknown/);
    daemon.child.kill('SIGCONT');
    await shows(page.locator('.links'), /^Live/);

    expect((await daemon.kill()).code).to.equal(0);
    await shows(body, /The daemon does not answer/);
    await startDaemon();
    await shows(hall, /Clear|Learning/);
    expect(await body.innerText())
      .to.include('410 to')
      .and.not.include('does not answer');
  });

  it('is served by the demo', async () => {
    await page.close();
    const demo = startProgram(['demo', '--web-port', '0']);
    const [, address] = await demo.printed(/live view at (http:\S+\/)/);
    const visitor = await open(address);
    await shows(visitor.locator('.sensors'), /Presence\s+\d+ mm\s+Presence/);
    expect(await visitor.title()).to.equal('demo · tof2mqtt');
  });
});
