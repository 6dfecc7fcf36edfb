import { cpSync } from 'node:fs';
import { expect } from 'chai';
import { witness } from '../support/captures.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { learned, seat, simulate, wall } from '../support/simulation.ts';

/** Each gives the state folder that the next start finds. */
const ENDINGS = {
  SIGTERM: async ({ stop, stateDir }) => (await stop(), stateDir),
  async 'a power cut'({ bridge, stop, stateDir }) {
    const copy = scratchFolder();
    await bridge.state.flush();
    cpSync(stateDir, copy, { recursive: true });
    await stop();
    return copy;
  },
};

/** Starts the daemon again before the same scene, and notes what each reading says. */
async function restarted(run, ending) {
  const stateDir = await ENDINGS[ending](run);
  const next = simulate({ wiring: [{ scene: run.board.sensors[0].chip.scene }], settings: run.settings, stateDir });
  const said = [];
  next.sensors[0].on('reading', ({ presence }) => said.push(presence));
  return { ...next, sensor: next.sensors[0], said };
}

describe('a restart of the daemon', () => {
  afterEach(cleanUp);

  for (const ending of Object.keys(ENDINGS)) {
    it(`after ${ending} never says that a sitter is gone or has come, and sees them leave`, async () => {
      const run = await learned();
      await seat(run);
      await run.clock.run(8000);
      const { sensor, said, clock, board } = await restarted(run, ending);
      const shareOf = witness(sensor);
      await clock.run(10_000);
      expect(said.flatMap(({ present, zones }) => [present, ...zones])).not.to.include(false);
      expect(said.flatMap(({ events }) => events)).to.eql([]);
      expect(said.at(-1)).to.deep.include({ present: true, zones: [true] });
      board.sensors[0].setScene(wall(2600));
      await clock.until(() => sensor.reading.presence.present === false, 5000);
      expect(await shareOf(sensor.recorder.lastMinute())).to.equal(1);
    });
  }

  it('lets an off delay run on', async () => {
    const run = await learned({ off_delay_s: 12 });
    await seat(run);
    run.board.sensors[0].setScene(wall(2600));
    await run.clock.run(5000);
    const { sensor, clock } = await restarted(run, 'SIGTERM');
    expect(await clock.until(() => sensor.reading?.presence.present === false, 20_000)).to.be.within(5000, 10_000);
  });

  it('finds the sixth relearn in a row after a power cut', async () => {
    const run = await learned({ timing_budget_ms: 200 });
    for (const mm of [2300, 2000, 1700, 1400, 1100, 800]) {
      run.board.sensors[0].setScene(wall(mm));
      run.sensor.runCommand('relearn_background', '');
      await run.clock.run(7000);
    }
    const { sensor, said, clock } = await restarted(run, 'a power cut');
    await clock.run(3000);
    expect(said.map(({ present }) => present)).not.to.include(true);
    expect(sensor.detector.fixedMm[0]).to.be.closeTo(800, 30);
  });
});
