import { expect } from 'chai';
import { isBackgroundList } from '../../src/presence/background.ts';
import { Bench, object, WALL } from './bench.ts';
import { ramp, sway } from './room.ts';

const CHAIR = object(1000);
const BOX = object(1500);
const sitter = (mm, ms) => object(mm + sway(ms, 15, 4000));

describe('background', () => {
  describe('learning', () => {
    for (const frameMs of [8, 33, 500]) {
      it(`takes 5 s with a frame every ${frameMs} ms, and reports nobody meanwhile`, () => {
        const bench = new Bench({ frameMs });
        const early = bench.run(4.4, [CHAIR, WALL]);
        expect([early.last.learning, early.share, bench.detector.backgroundRevision]).to.eql([true, 0, 0]);
        const late = bench.run(1, [CHAIR, WALL]);
        expect([late.last.learning, late.share, bench.detector.backgroundRevision]).to.eql([false, 0, 1]);
        expect(bench.backgroundMm).to.eql([1000, 3000]);
      });
    }

    it('leaves out someone who walks through, pauses, or comes late', () => {
      const visitors = [
        (ms) => ms > 1000 && ms < 4000 && object(2800 - 0.8 * (ms - 1000)),
        (ms) => ms > 500 && ms < 4500 && object(Math.max(1500, 2500 - ms) - Math.max(0, ms - 3500)),
        (ms) => ms > 2000 && object(1500),
      ];
      for (const visitor of visitors) {
        expect(Bench.learned((ms) => [visitor(ms), WALL].filter(Boolean)).backgroundMm).to.eql([3000]);
      }
    });

    it('takes a wall that a passer-by hid for most of the time', () => {
      const bench = Bench.learned((ms) => [ms < 3500 ? object(2500 - 0.6 * ms) : WALL]);
      expect(bench.backgroundMm).to.eql([3000]);
    });

    it('takes what is seen only on and off', () => {
      expect(Bench.learned((ms) => (ms % 500 < 200 ? [WALL] : [])).backgroundMm).to.eql([3000]);
    });

    it('starts again on request, and keeps the old list until it is done', () => {
      const bench = Bench.learned([WALL]);
      expect(bench.run(1, [BOX, WALL]).last.present).to.equal(true);
      bench.detector.relearn();
      expect(bench.run(3, [BOX, WALL]).last).to.include({ learning: true, present: false });
      expect(bench.backgroundMm).to.eql([3000]);
      expect(bench.run(5, [BOX, WALL]).share).to.equal(0);
      expect([bench.backgroundMm, bench.detector.backgroundRevision]).to.eql([[1500, 3000], 2]);
    });
  });

  describe('a new object', () => {
    it('becomes background after the set time, although people pass in front of it', () => {
      const bench = Bench.learned([WALL], { options: { backgroundAfterMs: 600_000 } });
      const busy = (ms) => (ms % 30_000 > 28_000 ? [object(600)] : [BOX, WALL]);
      bench.run(590, busy);
      expect(bench.backgroundMm).to.eql([3000]);
      bench.run(70, busy);
      expect(bench.backgroundMm).to.eql([1500, 3000]);
    });

    it('never does when that is off, with or without a wall', () => {
      for (const room of [[WALL], []]) {
        expect(Bench.learned(room, { options: { backgroundAfterMs: 0 } }).run(900, [BOX, ...room]).share).to.be.above(
          0.999,
        );
      }
    });

    it('never does while it sways', () => {
      const bench = Bench.learned([WALL], { options: { backgroundAfterMs: 10_000 } });
      bench.run(1, [BOX, WALL]);
      expect(bench.run(900, (ms) => [object(1500 + sway(ms, 5, 6000)), WALL]).share).to.equal(1);
    });

    it('does not grow still while ranging is stopped', () => {
      const bench = Bench.learned([WALL], { options: { backgroundAfterMs: 60_000 } });
      bench.run(30, [BOX, WALL]);
      bench.detector.interrupt();
      bench.ms += 3_600_000;
      expect(bench.run(25, [BOX, WALL]).share).to.equal(1);
      expect(bench.run(10, [BOX, WALL]).last.present).to.equal(false);
    });

    it('does not make the wall that it hides be forgotten', () => {
      const bench = Bench.learned([WALL], { options: { backgroundAfterMs: 20_000 } });
      bench.run(600, [BOX]);
      expect(bench.backgroundMm).to.eql([1500, 3000]);
      expect(bench.run(20, [WALL]).share).to.equal(0);
      expect(bench.backgroundMm).to.eql([3000]);
    });
  });

  describe('an object that is not seen', () => {
    it('is forgotten when nothing hides it, so that a person in its place is presence', () => {
      const bench = Bench.learned([CHAIR, BOX, WALL]);
      expect(bench.run(4, [CHAIR, WALL]).share).to.equal(0);
      expect(bench.backgroundMm).to.eql([1000, 3000]);
      expect(bench.run(1, [CHAIR, BOX, WALL]).last.present).to.equal(true);
    });

    it('is waited for when it has stood for long, as a door has', () => {
      const bench = Bench.learned([CHAIR], { frameMs: 100 });
      bench.run(3600, [CHAIR]);
      bench.run(30, []);
      expect(bench.run(5, [CHAIR]).share).to.equal(0);
      bench.run(65, []);
      expect(bench.backgroundMm).to.eql([]);
    });

    it('is kept through three hours behind a person', () => {
      const bench = Bench.learned([WALL], { frameMs: 100 });
      expect(bench.run(3 * 3600, (ms) => [sitter(800, ms)]).last.present).to.equal(true);
      expect(bench.run(2.2, [WALL]).last.present).to.equal(false);
      expect(bench.detector.backgroundRevision).to.equal(1);
    });

    it('is kept through a day whose light drowns it', () => {
      const faint = object(3000, { size: 0.1 });
      const bench = Bench.learned([faint], { frameMs: 200 });
      bench.ambientMcps = 30;
      bench.run(10 * 3600, []);
      bench.ambientMcps = 0.1;
      expect(bench.run(30, [faint]).share).to.equal(0);
      expect(bench.detector.backgroundRevision).to.equal(1);
    });
  });

  describe('what is uncovered', () => {
    it('is background after 3 s if it is behind everything', () => {
      const bench = Bench.learned([object(800)]);
      bench.run(5, [WALL]);
      expect(bench.run(5, [WALL]).share).to.equal(0);
      expect(bench.backgroundMm).to.eql([3000]);
    });

    it('is background after 15 s of stillness if it could be a person', () => {
      const bench = Bench.learned([object(800), WALL]);
      expect(bench.run(12, [BOX, WALL]).last.present).to.equal(true);
      expect(bench.run(10, [BOX, WALL]).last.present).to.equal(false);
    });

    it('does not include the person who moves there and sits', () => {
      const bench = Bench.learned([object(800)]);
      bench.run(1, (ms) => [object(ramp(ms, 800, 1500, 1000))]);
      expect(bench.run(300, (ms) => [sitter(1500, ms)]).share).to.equal(1);
    });

    it('does not include someone who comes later', () => {
      const bench = Bench.learned([object(800)]);
      bench.run(4, []);
      expect(bench.run(200, [BOX]).last.present).to.equal(true);
    });
  });

  describe('what ranging gets wrong', () => {
    it('ignores ghosts of two frames and objects that are not valid', () => {
      const bench = Bench.learned([WALL]);
      const ghost = (ms) => (ms % 990 < 60 ? [BOX] : []);
      const seen = bench.run(20, (ms) => [...ghost(ms), object(700, { status: 'wrap_target_fail' }), WALL]);
      expect([seen.share, seen.ids.size]).to.eql([0, 1]);
    });

    it('knows a floor that splits in two, and two objects that merge', () => {
      const whole = object(2000, { size: 0.4, depthMm: 300 });
      const halves = [1750, 2250].map((mm) => ({ ...object(mm), signalMcps: whole.signalMcps / 2 }));
      expect(Bench.learned([whole]).run(60, halves).share).to.equal(0);
      expect(Bench.learned(halves).run(60, [whole]).share).to.equal(0);
    });

    it('takes a wall that is first seen at dusk, but not someone who walks out of the glare', () => {
      const [dusk, walker] = [new Bench(), new Bench()];
      for (const bench of [dusk, walker]) {
        bench.ambientMcps = 20;
        bench.run(6, []);
      }
      expect(dusk.run(10, [object(3500, { size: 0.3, sigmaMm: 30 })]).share).to.equal(0);
      expect(dusk.detector.background).to.have.length(1);
      expect(walker.run(1, (ms) => [object(2500 - ms, { sigmaMm: 30 })]).last.present).to.equal(true);
    });

    it('follows a shift of 60 mm after an interruption', () => {
      const bench = Bench.learned([WALL]);
      bench.detector.interrupt();
      expect(bench.run(30, [object(2940, { size: 0.5 })]).share).to.equal(0);
      expect(bench.backgroundMm).to.eql([2940]);
    });

    it('follows slow drift', () => {
      const bench = Bench.learned([WALL]);
      expect(bench.run(600, (ms) => [object(ramp(ms, 3000, 2900, 600_000), { size: 0.5 })]).share).to.equal(0);
    });

    it('takes back a fixed object that was nudged, after two minutes', () => {
      const bench = Bench.learned([CHAIR, WALL], { options: { backgroundAfterMs: 0 } });
      expect(bench.run(110, [object(940), WALL]).last.present).to.equal(true);
      expect(bench.run(20, [object(940), WALL]).last.present).to.equal(false);
    });
  });

  describe('storage', () => {
    const stored = JSON.parse(JSON.stringify(Bench.learned([CHAIR, WALL]).detector.background));

    it('finds a seated person at once after a restart', () => {
      const bench = new Bench({ stored });
      const seen = bench.run(60, [CHAIR, object(1800), WALL]);
      expect([seen.onAfterMs, seen.last.present, bench.detector.backgroundRevision]).to.eql([66, true, 0]);
    });

    it('takes an empty list for an empty room', () => {
      expect(new Bench({ stored: [] }).run(0.2, [BOX]).last).to.include({ learning: false, present: true });
    });

    it('asks for few writes in a room that keeps changing, and for the last change in the end', () => {
      const bench = Bench.learned([WALL], { frameMs: 100, options: { backgroundAfterMs: 20_000 } });
      bench.run(3600, (ms) => (ms % 120_000 < 60_000 ? [BOX, WALL] : [WALL]));
      const revision = bench.detector.backgroundRevision;
      expect(revision).to.be.within(5, 7);
      bench.run(3600, [CHAIR, BOX, WALL]);
      expect(bench.detector.backgroundRevision).to.equal(revision + 1);
    });

    it('accepts its own list, and nothing damaged', () => {
      expect([stored, []].map(isBackgroundList)).to.eql([true, true]);
      const [first] = stored;
      const fields = Object.keys(first).flatMap((key) => [null, '1', -1].map((bad) => [{ ...first, [key]: bad }]));
      for (const bad of [undefined, {}, 'list', [null], [7], [{}], Array(99).fill(first), ...fields]) {
        expect(isBackgroundList(bad), JSON.stringify(bad)).to.equal(false);
      }
    });
  });
});
