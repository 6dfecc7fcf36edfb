import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { fillIn, isInSight, openCard, openPage, PHONE, screenshot, shows, submit } from '../support/browser.ts';
import { startChromium } from '../support/chromium.ts';
import { cleanUp } from '../support/cleanup.ts';
import { configFile, runProgram, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { startAedes, subscribe } from '../support/subscriber.ts';
import { freePort, until } from '../support/wait.ts';

const WALL = { mm: 2200, reflectance: 0.8 };
const FRAME = { mm: 900, reflectance: 0.8 };
const part = (index) => ({ uid: `00000000000000c${index}` });
const WIRING = {
  desk: { xshut: 17, interrupt: 27, scene: { objects: [WALL] }, part: part(0) },
  salt: { xshut: 22, interrupt: 23, scene: { objects: [{ mm: 800 }] }, part: part(1) },
  porch: { xshut: 5, interrupt: 6, scene: { objects: [FRAME] }, part: part(2) },
  hall: { xshut: 12, interrupt: 13, scene: { objects: [FRAME] }, part: part(3) },
};
const NAMES = Object.keys(WIRING);

describe('a new user with a phone, and a file that has only the wiring', () => {
  let board, client, daemon, file, written, page, url;
  const troubles = [];

  const setScene = (name, ...objects) => board.setScene(NAMES.indexOf(name), { objects });
  const tap = (within, name) => within.getByRole('button', { name }).tap();
  const close = (card) => card.locator('summary').tap();
  const announced = (pattern) => [...client.newest].some(([topic, value]) => pattern.test(topic) && value);

  async function startDaemon() {
    daemon = startProgram(['--config', file], { env: board.env });
    [, url] = await daemon.printed(/live view at (http:\S+\/)/);
  }

  async function setUse(name, use) {
    const card = await openCard(page, name);
    await tap(card, 'Change use');
    await fillIn(page, { [use]: true });
    await screenshot(page, 'phone-use');
    await tap(page.getByRole('dialog'), 'Save');
    await shows(card.locator('summary'), new RegExp(use));
    return card;
  }

  /** Someone passes through one beam and then the other, so slowly that a busy machine cannot blur which was first. */
  function walk(...names) {
    names.forEach((name, index) => {
      const [from, to] = [200 + 800 * index, 1800 + 800 * index];
      setScene(
        name,
        { mm: [from, to].map((ms) => [ms, 400]), reflectance: 0.4 },
        { ...FRAME, mm: [0, from].map((ms) => [ms, FRAME.mm]) },
        { ...FRAME, mm: [to, 1e9].map((ms) => [ms, FRAME.mm]) },
      );
    });
  }

  before(async () => {
    board = await startRig({ sensors: Object.values(WIRING) });
    const broker = await startAedes();
    client = await subscribe(broker.url);
    const sensors = NAMES.map((name) => sensorConfig(name, WIRING[name]));
    file = configFile({ mqtt: { url: broker.url }, web: { port: await freePort() }, sensors });
    written = readFileSync(file, 'utf8');
    await startDaemon();
    page = await openPage(await startChromium(), url, troubles, PHONE);
  });
  afterEach(async () => {
    expect(troubles.splice(0)).to.deep.equal([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).to.equal(PHONE.viewport.width);
  });
  after(cleanUp);

  it('sets up a tank, which shows its level or why it has none', async () => {
    await shows(page.locator('main'), /(Clear[^]*){4}/);
    const salt = await setUse('salt', 'Tank level');
    const dialog = page.getByRole('dialog');
    await shows(dialog, /Tank of salt[^]*now reads (79|80)\d mm/);
    await tap(dialog, 'It is empty now');
    await fillIn(page, { 'Full at': 900, Capacity: 60 });
    await tap(dialog, 'Save');
    await shows(dialog.locator('.outcome'), /^Empty \(\d+ mm\) must be further from the sensor than full \(900 mm\)/);
    await screenshot(page, 'phone-tank-form');
    setScene('salt', { mm: 650 });
    await submit(page, { 'Full at': 200 });
    await shows(salt.locator('summary'), /1[3-6](\.\d)? l\s+2[3-7] % full/);
    expect((await client.sees('salt/state', ({ level_percent }) => level_percent > 20)).level_litres).to.be.closeTo(
      15,
      1.5,
    );
    expect(await salt.innerText()).not.to.match(/presence|Nobody|Relearn/i);
    await screenshot(page, 'phone-tank', { fullPage: true });
    await close(salt);
  });

  it('sets up a presence sensor, sees why it is on, and corrects it', async () => {
    const desk = await setUse('desk', 'Presence');
    setScene('desk', { mm: 750, reflectance: 0.3, fill: 0.4 }, { ...WALL, fill: 0.6 });
    await shows(desk.locator('summary'), /7[45]\d mm\s+Presence/);
    await client.sees('desk/state', ({ presence }) => presence);
    await shows(desk.locator('.bodies'), /At [678]\d\d mm: \d+ % likely to be alive\s+(For|Against): \w/);
    await screenshot(page, 'phone-presence', { fullPage: true });

    await tap(desk, 'Nobody is here');
    await shows(desk.locator('summary'), /Clear|Learning/);
    await shows(desk.locator('.changes'), /Off\.[^]*On( at \d+ mm)?\. Something is moving/);
    const [clip] = await Promise.all([page.waitForEvent('download'), tap(desk, /clip of .*, on/)]);
    expect((await runProgram(['replay', '--presence', await clip.path()])).stdout).to.match(
      /"presence":false[^]*"presence":true/,
    );
    await tap(desk, 'Someone is here');
    await shows(desk.locator('summary'), /Presence\s*$/);
    await close(desk);
  });

  it('makes a doorway of two sensors, tests it, and turns it round', async () => {
    await close(await setUse('porch', 'Counting at a door'));
    const hall = await setUse('hall', 'Counting at a door');
    await shows(hall.locator('summary'), /No doorway/);
    await tap(hall, 'Add doorway');
    await shows(page.getByRole('dialog'), /Outer sensor/);
    await screenshot(page, 'phone-doorway-form');
    await submit(page, { Name: 'Front' });
    await close(hall);
    const front = await openCard(page, 'Front', 'doorway');
    await shows(front, /Outer, hall: clear\s+Inner, porch: clear/);

    walk('porch', 'hall');
    await shows(front.locator('.walks'), /Someone left/);
    await tap(front, 'Reverse');
    await shows(front, /Outer, porch: clear/);
    walk('porch', 'hall');
    await shows(front, /1 inside[^]*1 entered, 1 left[^]*Someone entered/);
    await client.sees('doorway/Front/state', ({ count }) => count === 1);
    await shows(front, /porch: clear\s+Inner, hall: clear/);
    walk('porch');
    await shows(front.locator('.walks li').first(), /Not counted: /);
    await screenshot(page, 'phone-walk-test');
    await close(front);
  });

  it('makes a room, whose count cannot go to 0 under someone', async () => {
    await tap(page, 'Add room');
    await fillIn(page, { Name: 'Study' });
    await tap(page.getByRole('dialog'), 'Add');
    await shows(page.locator('.outcome'), /^A room needs at least one doorway or sensor\.$/);
    await screenshot(page, 'phone-room-form');
    await submit(page, { 'Doorway Front': 'Leads in', 'Sensor desk is in it': true });
    const study = await openCard(page, 'Study', 'room');
    await tap(study, 'One person fewer');
    await shows(page.locator('.toast'), /at least 1 while "desk" has presence/);
    expect(await isInSight(page.locator('.toast'))).to.equal(true);
    await screenshot(page, 'phone-room');
    await close(study);
  });

  it('saves a report', async () => {
    const [report] = await Promise.all([page.waitForEvent('download'), tap(page, 'Save report')]);
    expect(report.suggestedFilename()).to.match(/^tof2mqtt-report-\d{8}T\d{6}Z\.tar\.gz$/);
    expect(gunzipSync(readFileSync(await report.path())).toString()).to.include('porch');
  });

  it('has it all after a restart, on one screen, with the file untouched', async () => {
    await daemon.kill();
    await startDaemon();
    await page.reload();
    await shows(
      page.locator('main'),
      /desk\s+Presence[^]*2[3-7] % full[^]*(Counting at a door\s+Clear[^]*){2}Front[^]*Study/,
    );
    for (const line of await page.locator('main summary').all()) expect(await isInSight(line)).to.equal(true);
    await screenshot(page, 'phone-overview');
    expect(readFileSync(file, 'utf8')).to.equal(written);
    expect(announced(/level.*\/config$/) && announced(/doorway.*\/config$/)).to.equal(true);
  });

  it("opens a card from its device's link, and removes the room and the doorway", async () => {
    await page.goto(`${url}#doorway/Front`);
    await tap(page.locator('.doorways'), 'Remove');
    await tap(page.getByRole('dialog'), 'Remove');
    await shows(page.locator('.outcome'), /The room "Study" counts with this doorway/);
    await tap(page.getByRole('dialog'), 'Cancel');
    for (const card of [await openCard(page, 'Study', 'room'), page.locator('.doorways')]) {
      await tap(card, 'Remove');
      await submit(page);
    }
    expect(await page.locator('main summary h2').allInnerTexts()).to.deep.equal(NAMES);
    await until(() => !announced(/doorway.*\/config$/));
  });
});
