import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Refusal } from '../../src/config/formats.ts';
import { parsed, witness, wrongIn } from '../support/captures.ts';
import { cleanUp } from '../support/cleanup.ts';
import { learned, seat, simulate } from '../support/simulation.ts';

describe("a user's word on presence", () => {
  afterEach(cleanUp);

  it('is refused while the sensor is starting, switched off or offline', async () => {
    const { sensors, clock, board, allOnline } = simulate();
    const expectRefusals = () => {
      for (const command of ['relearn_background', 'nobody_here', 'someone_here']) {
        expect(() => sensors[0].runCommand(command, '')).to.throw(Refusal, 'not ranging');
      }
    };
    expectRefusals();
    await allOnline();
    sensors[0].set('ranging', false);
    expectRefusals();
    sensors[0].set('ranging', true);
    board.sensors[0].plug(false);
    await clock.until(() => sensors[0].health.fault);
    expectRefusals();
  });

  it('puts presence right, and stores clips that fail as tests for as long as the detector disagrees', async () => {
    const run = await learned();
    const { sensor, clock, bridge, stateDir, log } = run;
    const shareOf = witness(sensor);
    await seat(run);
    await clock.run(3000);
    await bridge.state.flush();
    expect(readdirSync(stateDir)).not.to.include('clips');
    expect(log.changes.at(-1)).to.match(/^a: presence is on: moving at \d+ mm$/);

    sensor.runCommand('nobody_here', '');
    await clock.until(() => sensor.reading.presence.present === false, 250);
    expect(log.changes.at(-1)).to.match(/^a: presence is off: nobody is in view, last seen at \d+ mm$/);
    await clock.run(2000);
    expect(await shareOf(sensor.recorder.lastMinute())).to.equal(1);
    await bridge.state.flush();
    const names = readdirSync(join(stateDir, 'clips'));
    expect(names.map((name) => name.split('Z-')[1])).to.eql([
      'a-nobody_here-change.jsonl',
      'a-nobody_here-minute.jsonl',
    ]);
    for (const name of names) {
      const { header, frames } = await parsed(readFileSync(join(stateDir, 'clips', name)));
      expect(wrongIn({ header, frames })).not.to.be.empty;
      expect(wrongIn({ header: { ...header, label: 'someone_here' }, frames })).to.be.empty;
    }
  });

  it('is stored with at most five pairs of clips at once', async () => {
    const { sensor, bridge, stateDir } = await learned({ timing_budget_ms: 500 });
    for (let count = 0; count < 20; count++) sensor.runCommand('someone_here', '');
    await bridge.state.flush();
    expect(readdirSync(join(stateDir, 'clips'))).to.have.length(10);
  });
});

describe('a change that cannot be written', () => {
  afterEach(cleanUp);

  it('is reported, and written once that is possible again', async () => {
    const { bridge, sensors, clock, stateDir, log } = simulate({ settings: { ranging: false } });
    const { state } = bridge;
    const obstacle = join(stateDir, 'settings.json.draft');
    const nextStatus = () => new Promise((resolve) => state.once('status', () => resolve(state.fault)));
    mkdirSync(obstacle);
    sensors[0].set('off_delay_s', 9);
    expect(await nextStatus()).to.match(/settings\.json in state_dir cannot be written/);
    rmSync(obstacle, { recursive: true });
    expect(await clock.through(nextStatus())).to.equal(undefined);
    expect(JSON.parse(readFileSync(join(stateDir, 'settings.json'), 'utf8')).entries['a/off_delay_s'].value).to.equal(
      9,
    );
    expect(log.lines.at(-1)).to.contain('written again');
  });
});
