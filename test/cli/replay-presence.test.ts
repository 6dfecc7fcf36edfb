import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { frameLine, headerLine } from '../../src/capture/format.ts';
import { person, wall } from '../presence/room.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { frameSource } from '../support/frame-source.ts';
import { configFile, runProgram } from '../support/program.ts';
import { simulate } from '../support/simulation.ts';

const [FRAMES, ARRIVAL] = [260, 200];

describe('replay --presence', () => {
  let capture, config;
  before(() => {
    const source = frameSource();
    const lines = Array.from({ length: FRAMES }, (_, at) => {
      source.chip.scene = { objects: at < ARRIVAL ? [wall(2500)] : [person(900), wall(2500, 2 / 3)] };
      return frameLine(33 * at, source.next().bytes);
    });
    capture = join(scratchFolder(), 'visit.jsonl');
    writeFileSync(capture, headerLine(source.setup) + lines.join(''));
    const sensors = [
      { name: 'Desk', bus: 1, zones: [{ name: 'seat', min_mm: 500, max_mm: 1200 }] },
      { name: 'Window', bus: 3, ignore: [{ min_mm: 500, max_mm: 1200 }] },
    ];
    config = configFile({ sensors });
  });
  after(cleanUp);

  async function replayed(...args) {
    const { code, stdout, stderr } = await runProgram(['replay', '--presence', ...args, capture]);
    expect(code, stderr).to.equal(0);
    return stdout.match(/.+/g).map((line) => JSON.parse(line));
  }

  it('says of each frame whether someone is there, and why', async () => {
    const lines = await replayed();
    expect(lines).to.have.length(FRAMES);
    expect(lines[1]).to.include({ presence: false, learning_background: true, presence_reason: null });
    expect(lines.findIndex(({ presence }) => presence)).to.be.within(ARRIVAL, ARRIVAL + 4);
    expect(lines[ARRIVAL + 10]).to.include({ motion: true, presence_reason: 'moving', breaths_per_min: null });
    expect(lines.at(-1).presence_distance_mm).to.be.closeTo(900, 30);
  });

  it("uses the zones and ignored bands of a configuration's sensor", async () => {
    expect((await replayed('--config', config, '--sensor', 'Desk')).at(-1).zones).to.eql({ seat: true });
    expect((await replayed('--config', config, '--sensor', 'Window')).some(({ presence }) => presence)).to.equal(false);
  });

  it('uses what was changed while running too', async () => {
    const stateDir = scratchFolder();
    const { sensors, stop } = simulate({ wiring: [{}], stateDir });
    sensors[0].set('add_zone', { name: 'drawn', max_mm: 1200 });
    await stop();
    const file = configFile({ state_dir: stateDir, sensors: [{ name: 'a' }] });
    expect((await replayed('--config', file)).at(-1).zones).to.eql({ drawn: true });
  });

  it('names the sensors that there are, and what --sensor needs', async () => {
    for (const [args, message] of [
      [['--config', config], /Desk.*Window/],
      [['--config', config, '--sensor', 'Dsk'], /Did you mean Desk/],
      [['--sensor', 'Desk'], /needs --presence and --config/],
    ]) {
      const { code, stdout, stderr } = await runProgram(['replay', '--presence', ...args, capture]);
      expect([code, stdout]).to.eql([2, '']);
      expect(stderr).to.match(message);
    }
  });
});
