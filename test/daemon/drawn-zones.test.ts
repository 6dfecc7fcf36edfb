import { expect } from 'chai';
import fc from 'fast-check';
import { Refusal } from '../../src/config/formats.ts';
import { readSection } from '../../src/config/section.ts';
import { MAX_ZONES, SENSOR } from '../../src/config/sensor-schema.ts';
import { afterCommand } from '../../src/config/settings.ts';
import { storeChanges, withStoredSettings } from '../../src/config/stored-settings.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wall } from '../support/simulation.ts';

const DOOR = { name: 'Front door', min_mm: 300, max_mm: 1200 };
const BED = { name: 'bed', min_mm: 1300, max_mm: 1700 };
const DESK = { name: 'desk', min_mm: 400, max_mm: 900 };
const CURTAIN = { min_mm: 0, max_mm: 200 };

const fileWith = (keys) => readSection(SENSOR, keys, [], []);
const edgesOf = ({ zones }) => zones.map(({ name, min_mm, max_mm }) => ({ name, min_mm, max_mm }));

/** Runs commands on one file, and gives the way to start again on any other. */
function afterDrawing(keys, ...commands) {
  const store = new Map();
  const file = fileWith(keys);
  let config = file;
  for (const [path, value] of commands) storeChanges(store, file, (config = afterCommand(config, path, value)));
  return (edited = keys) => withStoredSettings(store, fileWith(edited));
}

describe('zones that are drawn while running', () => {
  afterEach(cleanUp);

  it('are made around a person, are occupied at once, and survive a restart', async () => {
    const first = simulate({ wiring: [{ scene: wall(2000) }], settings: { zones: [BED] } });
    const [sensor] = first.sensors;
    await first.clock.run(8000);
    expect(() => sensor.set('add_zone_here', 'Sofa')).to.throw(Refusal, 'nobody is in view');
    first.board.sensors[0].setScene({ objects: [{ mm: 800, fill: 0.4 }, { mm: 2000 }] });
    await first.clock.run(1000);
    sensor.set('add_zone_here', 'Sofa');
    const { min_mm: near, max_mm: far } = sensor.config.zones[1];
    expect(near).to.be.closeTo(500, 50);
    expect(far - near).to.equal(600);
    await first.clock.run(100);
    expect(sensor.reading.presence.zones).to.deep.equal([false, true]);
    sensor.set('remove_zone', 'bed');
    expect(sensor.reading.presence.zones, 'before the next frame').to.deep.equal([true]);
    sensor.set('ignore', [{ min_mm: 500, max_mm: 1100 }]);
    await first.clock.run(4000);
    expect(sensor.reading.presence.present).to.equal(false);

    await first.stop();
    const second = simulate({ ...first, settings: { zones: [BED] } });
    expect(second.sensors[0].config).to.deep.equal(sensor.config);
  });

  for (const [path, value, reason] of [
    ['add_zone', 'desk', 'a zone is JSON, such as'],
    ['add_zone', { name: 'desk' }, 'max_mm is missing'],
    ['add_zone', { max_mm: 900 }, 'name is missing'],
    ['add_zone', { ...DESK, name: '#/+' }, 'name must be a name'],
    ['add_zone', { ...DESK, name: 'FRONT DOOR' }, 'there is a zone called "Front door" already'],
    ['add_zone', { ...DESK, min_mm: 900 }, 'max_mm must be above min_mm (900), not 900'],
    ['add_zone', { ...DESK, off_delay: 1 }, 'Did you mean off_delay_s?'],
    ['add_zones', DESK, 'Did you mean add_zone?'],
    ['zones/bed', { name: 'front_door' }, 'already'],
    ['zones/bed', { name: 'cot', max_mm: 5 }, 'must be above min_mm'],
    ['zones/bad', { name: 'cot' }, '"bad" is not a zone. Did you mean bed?'],
    ['remove_zone', { name: 'bed' }, 'a zone goes by its name'],
    ['ignore', CURTAIN, 'ignore is a JSON list'],
    ['ignore', [CURTAIN, { min_mm: 5, max_mm: 4 }], 'max_mm must be above'],
    ['ignore', Array(17).fill(CURTAIN), 'ignore has 17 items; the limit is 16'],
  ]) {
    it(`refuse ${path} with: ${reason}`, () => {
      expect(() => afterCommand(fileWith({ zones: [DOOR, BED] }), path, value)).to.throw(Refusal, reason);
    });
  }

  it('stop at the limit, and make way for zones that the file gains', () => {
    const commands = Array.from({ length: MAX_ZONES }, (_, index) => ['add_zone', { ...DESK, name: `z${index}` }]);
    const start = afterDrawing({}, ...commands);
    expect(() => afterCommand(start(), 'add_zone', BED)).to.throw(Refusal, '16 zones, which is the limit');
    expect(start({ zones: [BED] }).zones.map(({ name }) => name))
      .to.have.length(MAX_ZONES)
      .and.include('bed');
  });

  it('outlast an edit of other zones in the file', () => {
    const start = afterDrawing(
      { zones: [DOOR, BED] },
      ['add_zone', DESK],
      ['zones/desk/max_mm', 950],
      ['remove_zone', 'bed'],
    );
    const moved = { ...DOOR, max_mm: 1000 };
    expect(edgesOf(start({ zones: [moved, BED] }))).to.deep.equal([moved, { ...DESK, max_mm: 950 }]);
  });

  it("give way for good to the file's zone of the same name", () => {
    const start = afterDrawing({}, ['add_zone', DESK]);
    const own = { name: 'Desk', min_mm: 0, max_mm: 500 };
    expect(edgesOf(start({ zones: [own] }))).to.deep.equal([own]);
    expect(start().zones).to.deep.equal([]);
  });

  it('bring back a deleted zone once the file edits it', () => {
    const start = afterDrawing({ zones: [BED] }, ['remove_zone', 'BED']);
    expect(start().zones).to.deep.equal([]);
    expect(edgesOf(start({ zones: [{ ...BED, off_delay_s: 9 }] }))).to.deep.equal([BED]);
    expect(edgesOf(start())).to.deep.equal([BED]);
  });

  it('leave ignored bands to the file once it edits them', () => {
    const start = afterDrawing({}, ['ignore', [CURTAIN]]);
    expect(start({ zones: [BED] }).ignore).to.deep.equal([CURTAIN]);
    expect(start({ ignore: [{ max_mm: 50 }] }).ignore).to.deep.equal([{ min_mm: 0, max_mm: 50 }]);
  });

  it('are dropped if what was stored breaks the rules of the file', () => {
    const store = new Map([['sensor/zones', { value: [{ name: 'desk' }], configured: 7 }]]);
    expect(edgesOf(withStoredSettings(store, fileWith({ zones: [BED] })))).to.deep.equal([BED]);
  });

  it('are the same after a restart, whatever was done', () => {
    const name = fc.constantFrom('Front door', 'front_door', 'bed', 'Bed', 'desk', '__proto__');
    const mm = fc.integer({ min: 0, max: 2000 });
    const command = fc.oneof(
      fc.tuple(fc.constant('add_zone'), fc.record({ name, min_mm: mm, max_mm: mm })),
      fc.tuple(fc.constant('remove_zone'), name),
      fc.tuple(
        name.map((each) => `zones/${each}`),
        fc.record({ name, min_mm: mm, max_mm: mm }, { requiredKeys: [] }),
      ),
      fc.tuple(
        name.map((each) => `zones/${each}/off_delay_s`),
        mm,
      ),
      fc.tuple(fc.constant('ignore'), fc.array(fc.record({ max_mm: mm }), { maxLength: 2 })),
    );
    const sorted = (config) =>
      JSON.parse(JSON.stringify({ ...config, zones: config.zones.toSorted((a, b) => (a.name < b.name ? -1 : 1)) }));
    const file = fileWith({ zones: [DOOR, BED], ignore: [CURTAIN] });
    const holds = fc.property(fc.array(command, { maxLength: 12, size: 'max' }), (commands) => {
      const store = new Map();
      let config = file;
      for (const [path, value] of commands) {
        try {
          config = afterCommand(config, path, value);
        } catch (error) {
          expect(error).to.be.instanceOf(Refusal);
        }
        storeChanges(store, file, config);
      }
      for (let start = 0; start < 2; start++)
        expect(sorted(withStoredSettings(store, file))).to.deep.equal(sorted(config));
    });
    fc.assert(holds, { seed: 14, numRuns: 200 });
  });
});
