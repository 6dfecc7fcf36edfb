import { expect } from 'chai';
import { KINDS } from '../rooms/kinds.ts';
import { dice, lighting, warmth } from '../rooms/props.ts';
import { stage } from '../rooms/stage.ts';
import { sameLevel, witness } from '../support/captures.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wall } from '../support/simulation.ts';

const EVERY_S = 13;

/** Runs the daemon, does the `deeds` at their seconds, and gives the captures of many moments by name. */
async function capturesOf({ sensors: [sensor], clock }, seconds, deeds) {
  const captures = new Map();
  for (let s = 1; s <= seconds; s++) {
    await clock.run(1000);
    deeds[s]?.(sensor);
    if (s % EVERY_S > 0) continue;
    captures.set(`the last minute at ${s} s`, [sensor.recorder.lastMinute()]);
    if (s + EVERY_S > seconds) continue;
    const lines = [];
    clock.after(
      30_000,
      sensor.recorder.follow((line) => lines.push(line)),
    );
    captures.set(`a recording from ${s} s`, lines);
  }
  for (const { id } of sensor.changes) captures.set(`clip ${id}`, [sensor.recorder.clip(id)]);
  return captures;
}

async function expectReplays(captures, shareOf) {
  const shares = [];
  for (const [name, lines] of captures) shares.push([name, await shareOf(lines.join(''))]);
  console.log(
    `      ${shares.length} captures, the worst ${(100 * Math.min(...shares.map(([, share]) => share))).toFixed(2)} %`,
  );
  expect(shares.filter(([, share]) => !(share >= 0.99))).to.eql([]);
}

describe('captures replay to what was published in 99 % of their frames', function () {
  this.timeout(300_000);
  afterEach(cleanUp);

  for (const seed of [1, 2]) {
    it(`through a ray-traced sitter, changes of mode, delay and zones, and restarts of ranging (${seed})`, async () => {
      const luck = dice(seed);
      const told = KINDS.desk(luck);
      const story = { ambientAt: lighting(luck, told.seconds), celsiusAt: warmth(luck), ...told };
      const zones = [
        { name: 'near', max_mm: 1200 },
        { name: 'far', min_mm: 1200, max_mm: 3000 },
      ];
      const run = simulate({ wiring: [{ scene: stage(story, luck.uniform, 150) }], settings: { zones } });
      const shareOf = witness(run.sensors[0]);
      const captures = await capturesOf(run, Math.min(story.seconds, 240), {
        50: (sensor) => sensor.set('distance_mode', 'long'),
        70: (sensor) => sensor.set('off_delay_s', 8),
        85: (sensor) => sensor.restart(),
        100: (sensor) => sensor.set('remove_zone', 'far'),
        115: (sensor) => sensor.set('distance_mode', 'medium'),
      });
      expect(run.sensors[0].changes.map(({ present }) => present)).to.include.members([true, false]);
      await expectReplays(captures, shareOf);
    });
  }

  it('through the level of a tank that is drawn down, and marked as full', async () => {
    const settings = { timing_budget_ms: 200, level: { empty_mm: 1200, full_mm: 200 } };
    const run = simulate({ wiring: [{ scene: wall(400) }], settings });
    const shareOf = witness(run.sensors[0], sameLevel);
    const falling = [0, 60_000, 1e6].map((ms) => [ms, ms ? 900 : 400]);
    const captures = await capturesOf(run, 160, {
      30: (sensor) => sensor.runCommand('level_is', 'full'),
      50: () => run.board.sensors[0].setScene(wall(falling)),
    });
    expect(run.sensors[0].reading.level.percent).to.be.closeTo(37.5, 2);
    await expectReplays(captures, shareOf);
  });
});
