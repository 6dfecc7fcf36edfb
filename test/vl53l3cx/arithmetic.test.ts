import { expect } from 'chai';
import fc from 'fast-check';
import { decodeFrame, framesMissed, hardwareFailure, isCorrupt, nextStreamCount } from '../../src/vl53l3cx/frame.ts';
import { DISTANCE_MODES } from '../../src/vl53l3cx/settings.ts';
import { decodeTimeout, encodeTimeout } from '../../src/vl53l3cx/timing.ts';
import { frameSource } from '../support/frame-source.ts';

const holds = (...args) => fc.assert(fc.property(...args), { seed: 1 });
const between = (min, max) => fc.integer({ min, max });

describe("the chip's arithmetic", () => {
  it('encodes a timeout in two bytes, a little short at most', () =>
    holds(between(1, 100_000), (periods) => {
      const encoded = encodeTimeout(periods);
      expect(Math.max(...encoded)).to.be.at.most(255);
      expect(decodeTimeout(encoded)).to.be.within(periods * (1 - 1 / 128), periods);
    }));

  it('makes frames that last as long as the budget', () =>
    holds(
      fc.constantFrom(...DISTANCE_MODES),
      between(8, 500),
      between(45_000, 51_000),
      (distanceMode, timingBudgetMs, fastOsc) => {
        const source = frameSource({ part: { fastOsc }, settings: { distanceMode, timingBudgetMs } });
        const [first, , third] = [source.next(), source.next(), source.next()];
        expect((third.ms - first.ms) / 2).to.be.closeTo(timingBudgetMs, 0.3 + timingBudgetMs / 100);
      },
    ));

  it('counts missed frames across the wrap from 255 to 128', () => {
    expect(nextStreamCount(255)).to.equal(128);
    expect([framesMissed(200, 3), framesMissed(7, 7)]).to.deep.equal([undefined, undefined]);
    holds(between(0, 255), between(0, 100), (start, missed) => {
      let count = start;
      for (let step = 0; step <= missed; step++) count = nextStreamCount(count);
      expect(framesMissed(start, count)).to.equal(missed);
    });
  });

  it("decodes a frame, with the last bin's low byte from its two other registers", () => {
    const bytes = Buffer.alloc(83);
    bytes.write('23e90081cd80010203', 'hex');
    bytes.write('0405ff2308030703', 75, 'hex');
    const { bins, ...header } = decodeFrame(bytes);
    expect(header).to.deep.equal({
      holdId: 2,
      deviceStatus: 9,
      streamCount: 129,
      effectiveSpads: 205.5,
      referencePhase: 0x2308,
      vcselStart: 3,
    });
    expect([bins.length, bins[0], bins[23]]).to.deep.equal([24, 0x010203, 0x04051f]);
  });

  it('calls only the listed device statuses a hardware failure', () => {
    const failures = [...Array(32).keys()].filter((deviceStatus) => hardwareFailure({ deviceStatus }));
    expect(failures).to.deep.equal([1, 2, 3, 17]);
  });

  it('knows a stuck bus and a read that was cut short from a real frame', () => {
    const source = frameSource();
    holds(between(0, 255), between(0, 80), (byte, cut) => {
      const { bytes } = source.next();
      expect(isCorrupt(bytes)).to.equal(false);
      expect(isCorrupt(bytes.fill(0xff, cut))).to.equal(true);
      expect(isCorrupt(bytes.fill(byte))).to.equal(true);
    });
  });
});
