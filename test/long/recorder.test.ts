import { expect } from 'chai';
import { sensorEntities } from '../../src/mqtt/entities.ts';
import { KINDS } from '../rooms/kinds.ts';
import { dice, lighting, warmth } from '../rooms/props.ts';
import { stage } from '../rooms/stage.ts';
import { cleanUp } from '../support/cleanup.ts';
import { published } from '../support/published.ts';

const PART = { bounce: 0.04, crosstalkMcps: 0.3, ambientBinsGain: 0.95 };
const SEEDS = (process.env.SEEDS ?? '11,12').split(',').map(Number);

/** The recorder writes a row for each event, and each time that the value of an enabled entity changes. */
function rowsOf({ sensors: [sensor], on }) {
  return sensorEntities(sensor.config).flatMap(({ key, state, extra }) => {
    if (!state || extra.enabled_by_default === false) return [];
    const field = /value_json\.(\w+)/.exec(extra.value_template)?.[1];
    const isNews = (message, index, all) => !field || (index > 0 && message[field] !== all[index - 1][field]);
    return on(`a/${state}`)
      .filter(isNews)
      .map(({ ms }) => ({ key, ms }));
  });
}

describe("Home Assistant's recorder", function () {
  this.timeout(600_000);
  afterEach(cleanUp);

  it('gets at most 3,000 rows in 8 hours from someone at a ray-traced desk, with use: presence', async () => {
    const [rows, seatedRows] = [{}, {}];
    let [seconds, seatedSeconds] = [0, 0];
    for (const seed of SEEDS) {
      const luck = dice(seed);
      const story = KINDS.desk(luck);
      const scene = stage(
        { ...story, ambientAt: lighting(luck, story.seconds), celsiusAt: warmth(luck) },
        luck.uniform,
      );
      const run = published({ wiring: [{ scene, part: PART, interrupt: 5 }], settings: { use: 'presence' } });
      const seated = [];
      while (seated.length < story.seconds) {
        await run.clock.run(1000);
        seated.push(scene.truth.present === true);
      }
      for (const { key, ms } of rowsOf(run)) {
        rows[key] = (rows[key] ?? 0) + 1;
        if (seated[Math.floor(ms / 1000)]) seatedRows[key] = (seatedRows[key] ?? 0) + 1;
      }
      seconds += seated.length;
      seatedSeconds += seated.filter(Boolean).length;
    }
    const inEightHours = (counts, over) =>
      Math.round((Object.values(counts).reduce((a, b) => a + b) * 8 * 3600) / over);
    const [whole, sitting] = [inEightHours(rows, seconds), inEightHours(seatedRows, seatedSeconds)];
    console.log(`      rows in 8 hours: ${sitting} at the rate while seated, and ${whole} at that of the whole story`);
    expect(rows.presence).to.be.at.least(4 * SEEDS.length);
    expect(Math.max(whole, sitting), JSON.stringify(rows)).to.be.at.most(3000);
  });
});
