import { expect } from 'chai';
import fc from 'fast-check';
import { CaptureError, headerLine, parseHeader } from '../../src/capture/format.ts';
import { loadConfig } from '../../src/config/load.ts';
import { Pipeline } from '../../src/pipeline/pipeline.ts';
import { frameSource } from '../support/frame-source.ts';

const WALL = { mm: 2600, fill: 0.65 };
const PERSON = { mm: 800, reflectance: 0.3, fill: 0.35 };
const [SEAT, DOOR] = [
  { name: 'seat', max_mm: 1200 },
  { name: 'door', min_mm: 1500, max_mm: 2000 },
];
const settingsOf = (settings) => loadConfig({ preset: { sensors: [settings] } }).sensors[0];

/** A pipeline that has learned a wall, before which someone has just appeared. */
function occupied(settings) {
  const source = frameSource({ scene: { objects: [WALL] }, part: { crosstalkMcps: 0.4 } });
  const pipeline = new Pipeline(settingsOf(settings), {}, source.setup);
  for (let frame = 0; frame < 260; frame++) {
    if (frame === 220) source.chip.scene = { objects: [PERSON, WALL] };
    const raw = source.next();
    pipeline.process(raw, raw.ms);
  }
  return { source, pipeline };
}

/** The paths of all that a JSON value holds. */
const pathsIn = (value) =>
  typeof value === 'object' && value
    ? Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((path) => [key, ...path])])
    : [];

describe('the pipeline', () => {
  it('gives a reading from the third frame of a start, and from the second after a resume', () => {
    const source = frameSource({ scene: { objects: [WALL] } });
    const pipeline = new Pipeline(settingsOf({}));
    const readings = (count) => Array.from({ length: count }, () => !!pipeline.process(source.next(), 0).reading);
    expect(() => readings(1)).to.throw('not been started');
    pipeline.apply({ start: source.setup });
    expect(readings(4)).to.eql([false, false, true, true]);
    pipeline.apply({ resume: true });
    expect(readings(2)).to.eql([false, true]);
  });

  it('goes on from its snapshot with the same objects, presence and zones in the very next frame', () => {
    const { source, pipeline } = occupied({ zones: [SEAT, DOOR] });
    const copy = new Pipeline(pipeline.settings, JSON.parse(JSON.stringify(pipeline.snapshot)), source.setup);
    for (let frame = 0; frame < 20; frame++) {
      const raw = source.next();
      const [one, other] = [pipeline, copy].map((each) => each.process(raw, raw.ms).reading);
      expect(other.measurement.objects.map(({ status }) => status)).to.eql(['valid', 'valid']);
      for (const at of [0, 1]) {
        expect(other.measurement.objects[at].distanceMm).to.be.closeTo(one.measurement.objects[at].distanceMm, 5);
      }
      expect([other.presence.present, other.presence.zones]).to.eql([true, [true, false]]);
    }
  });

  it('keeps each zone its own state when the list changes between two frames', () => {
    const { pipeline } = occupied({ zones: [SEAT, DOOR] });
    pipeline.apply({ settings: settingsOf({ zones: [DOOR, { name: 'new', max_mm: 900 }, SEAT] }) });
    expect(pipeline.reading.presence.zones).to.eql([false, false, true]);
  });

  it('is given a damaged snapshot only if it can run on it', () => {
    const { source, pipeline } = occupied({ zones: [SEAT], level: { empty_mm: 3000, full_mm: 200 } });
    const line = headerLine({ ...source.setup, settings: pipeline.settings, snapshot: pipeline.snapshot });
    const frames = Array.from({ length: 6 }, () => source.next());
    const junk = [undefined, null, 'x', true, [], {}, [[]], 0, -1, 0.5, 1e5, -1e5, 1e300, -1e300, 1e-300];
    const outcomes = new Set();
    const damage = (path, value) => {
      const fields = JSON.parse(line);
      path.slice(0, -1).reduce((holder, key) => holder[key], fields.snapshot)[path.at(-1)] = value;
      try {
        const header = parseHeader(JSON.stringify(fields));
        const copy = new Pipeline(header.settings, header.snapshot, header);
        for (const raw of frames) copy.process(raw, raw.ms);
        outcomes.add('ran');
      } catch (error) {
        if (!(error instanceof CaptureError)) throw error;
        outcomes.add('refused');
      }
    };
    const paths = pathsIn(JSON.parse(line).snapshot);
    fc.assert(fc.property(fc.constantFrom(...paths), fc.constantFrom(...junk), damage), { seed: 1, numRuns: 150 });
    expect(outcomes).to.have.keys('ran', 'refused');
  });
});
