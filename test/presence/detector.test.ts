import { expect } from 'chai';
import fc from 'fast-check';
import { isBackgroundList } from '../../src/presence/background.ts';
import { Bench, object, WALL } from './bench.ts';
import { OPTIONS, ramp, sway } from './room.ts';

const PERSON = object(1500);
const zone = (name, minMm, maxMm, rest = {}) => ({
  name,
  minMm,
  maxMm,
  onDelayMs: 0,
  offDelayMs: 0,
  hysteresisMm: 50,
  ...rest,
});
const learned = (options = {}, frameMs = 33) => Bench.learned([WALL], { options, frameMs });
const names = ({ events }) => events.map(({ type, zone }) => (zone ? `${type} ${zone}` : type));

describe('PresenceDetector', () => {
  describe('presence', () => {
    it('turns on with the third sighting, and off 2 s after the last', () => {
      const bench = learned();
      expect(bench.run(1, [PERSON, WALL]).onAfterMs).to.equal(66);
      expect(bench.run(1.9, [WALL]).last).to.include({ present: true, nearestMm: undefined });
      expect(bench.run(0.1, [WALL]).last.present).to.equal(false);
    });

    it('waits for the on delay, which a missed frame does not start again', () => {
      const bench = learned({ onDelayMs: 1000 });
      expect(bench.run(0.9, [PERSON, WALL]).share + bench.run(1, [WALL]).share).to.equal(0);
      expect(bench.run(2, (ms) => (ms % 330 > 290 ? [WALL] : [PERSON, WALL])).onAfterMs).to.be.within(1000, 1150);
    });

    for (const frameMs of [8, 33, 500]) {
      it(`holds through missed frames of ${frameMs} ms with no off delay`, () => {
        const bench = learned({ offDelayMs: 0 }, frameMs);
        bench.run(2, [PERSON, WALL]);
        expect(bench.run(20, (ms) => ((ms / frameMs) % 5 < 2 ? [WALL] : [PERSON, WALL])).share).to.equal(1);
      });
    }

    it('holds through a restart of ranging', () => {
      const bench = Bench.learned([], { options: { offDelayMs: 0 }, frameMs: 200 });
      const far = object(2600);
      const { ids } = bench.run(5, [far]);
      bench.detector.interrupt();
      bench.ms += 30_000;
      const after = bench.run(30, (ms) => (ms < 700 ? [] : [far]));
      expect([after.share, after.ids]).to.eql([1, ids]);
    });

    it('gives the nearest object that is neither background nor ignored', () => {
      const bench = Bench.learned([object(500), WALL], { options: { ignore: [{ minMm: 800, maxMm: 1200 }] } });
      const curtain = (ms) => [object(500), object(1000 + sway(ms, 150, 1500)), WALL];
      const alone = bench.run(10, curtain);
      expect([alone.share, alone.events, alone.last.sighted]).to.eql([0, [], false]);
      expect(bench.run(1, (ms) => [object(2000), ...curtain(ms)]).last.nearestMm).to.be.closeTo(2000, 5);
    });
  });

  describe('zones', () => {
    it('reports a walk through two zones, each event once', () => {
      const bench = learned({ zones: [zone('near', 300, 1000), zone('far', 1500, 2200)] });
      const seen = bench.run(3, (ms) => [object(ramp(ms, 2500, 600, 2000)), WALL]);
      expect(names(seen)).to.have.members(['zone_entered far', 'approaching', 'zone_left far', 'zone_entered near']);
      expect(seen.last.zones).to.eql([true, false]);
      expect(seen.events.at(-1)).to.include({ zone: 'near', trackId: 2 });
    });

    it('is not occupied by the background', () => {
      expect(learned({ zones: [zone('all', 0, 5000)] }).run(5, [WALL]).last.zones).to.eql([false]);
    });

    it('holds someone who sways across its edge, and lets go past the hysteresis', () => {
      const bench = learned({ zones: [zone('desk', 500, 1000)] });
      expect(names(bench.run(2, [object(1030), WALL]))).to.eql([]);
      expect(names(bench.run(30, (ms) => [object(1000 + sway(ms, 35, 3000)), WALL]))).to.eql(['zone_entered desk']);
      expect(names(bench.run(2, [object(1070), WALL]))).to.eql(['zone_left desk']);
    });

    it('has delays of its own', () => {
      const bench = learned({ zones: [zone('desk', 1000, 2000, { onDelayMs: 1000, offDelayMs: 5000 })] });
      expect(bench.run(2, [PERSON, WALL]).events[0].ms).to.be.within(1000, 1150);
      expect(bench.run(6, [WALL]).events[0].ms).to.be.within(4950, 5050);
    });

    it('keeps its state when the options change', () => {
      const bench = learned({ zones: [zone('desk', 1000, 2000)] });
      bench.run(1, [PERSON, WALL]);
      bench.detector.configure({ ...OPTIONS, zones: [zone('door', 0, 500), zone('desk', 1200, 1800)] });
      const same = bench.run(1, [PERSON, WALL]);
      expect([same.share, same.events, same.last.zones]).to.eql([1, [], [false, true]]);
      bench.detector.configure({ ...OPTIONS, zones: [zone('desk', 1700, 1800)] });
      expect(names(bench.run(1, [PERSON, WALL]))).to.eql(['zone_left desk']);
    });
  });

  describe('tracks', () => {
    it('follows a walker with one id, no lag and the right speed', () => {
      const { ids, last } = learned().run(1, (ms) => [object(2500 - 1.5 * ms), WALL]);
      const [wall, walker] = last.tracks;
      expect(ids.size).to.equal(2);
      expect(wall).to.include({ background: true, objectIndex: 1 });
      expect(walker).to.include({ background: false, objectIndex: 0 });
      expect(walker.distanceMm).to.be.closeTo(2500 - 1.5 * 990, 10);
      expect(walker.speedMmS).to.be.closeTo(-1500, 75);
    });

    it('keeps the ids of two people who cross', () => {
      const { last } = learned().run(1.5, (ms) => [object(600 + ms), object(2200 - ms), WALL]);
      expect(last.tracks.map(({ id, speedMmS }) => [id, Math.round(speedMmS / 1000)]).slice(1)).to.eql([
        [2, 1],
        [3, -1],
      ]);
    });

    it('gives the wall its id back after someone has passed', () => {
      const bench = learned();
      bench.run(1.5, [PERSON]);
      expect(bench.run(1, [WALL]).last.tracks.map(({ id }) => id)).to.eql([1]);
    });

    it('reports each stretch of a walk once, and nothing for leaning', () => {
      const bench = learned();
      const walk = (from, to) => names(bench.run(5, (ms) => [object(ramp(ms, from, to, 1500)), WALL]));
      expect([walk(2600, 1700), walk(1700, 600), walk(600, 1500)]).to.eql([
        ['approaching'],
        ['approaching'],
        ['moving_away'],
      ]);
      expect(names(bench.run(30, (ms) => [object(1500 + sway(ms, 120, 3000)), WALL]))).to.eql([]);
    });
  });

  it('stays consistent on any sequence of scenes and commands', () => {
    const thing = fc.record({ mm: fc.integer({ min: 0, max: 5000 }), size: fc.constantFrom(0, 0.01, 0.1, 1) });
    const scene = fc.record({
      things: fc.array(thing, { maxLength: 4 }),
      seconds: fc.constantFrom(0.01, 0.3, 3, 6),
      ambientMcps: fc.constantFrom(0, 0.1, 30),
      command: fc.constantFrom(undefined, undefined, undefined, 'interrupt', 'relearn'),
    });
    const property = fc.property(
      fc.array(scene, { maxLength: 20 }),
      fc.constantFrom(20, 33, 500),
      (scenes, frameMs) => {
        const bench = new Bench({ frameMs, options: { zones: [zone('near', 0, 1500)], backgroundAfterMs: 1000 } });
        let occupied = false;
        for (const { things, seconds, ambientMcps, command } of scenes) {
          bench.ambientMcps = ambientMcps;
          if (command) bench.detector[command]();
          const { events, last } = bench.run(
            seconds,
            things.map(({ mm, size }) => object(mm, { size })),
          );
          for (const { type } of events.filter(({ zone }) => zone)) {
            expect(type).to.equal(occupied ? 'zone_left' : 'zone_entered');
            occupied = !occupied;
          }
          expect(last.zones).to.eql([occupied]);
          expect(new Set(last.tracks.map(({ id }) => id)).size).to.equal(last.tracks.length);
          expect(
            last.tracks.every(({ distanceMm, speedMmS }) => distanceMm >= 0 && Number.isFinite(speedMmS)),
          ).to.equal(true);
          expect(isBackgroundList(JSON.parse(JSON.stringify(bench.detector.background)))).to.equal(true);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
