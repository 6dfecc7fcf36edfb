import { expect } from 'chai';
import { watch } from './watch.ts';

/** The advice over five seconds, with repeats left out. */
const adviceOf = (sensor) =>
  sensor
    .take(150)
    .map(({ recommendedDistanceMode }) => recommendedDistanceMode)
    .filter((mode, at, all) => mode !== all[at - 1]);

describe('the recommended distance mode', () => {
  it('is medium indoors', () => {
    for (const mode of ['medium', 'long']) {
      expect(adviceOf(watch({ mode, objects: [{ mm: 500 }] }))).to.deep.equal(['medium']);
    }
  });

  it('turns to short in sunlight when everything is near', () => {
    expect(adviceOf(watch({ ambientMcps: 15, objects: [{ mm: 500 }] }))).to.deep.equal(['medium', 'short']);
  });

  it('leaves short mode when the sun goes, the object goes, or a far one shows', () => {
    for (const change of [{ ambientMcps: 0.5 }, { objects: [] }, { objects: [{ mm: 1500 }] }]) {
      const sensor = watch({ mode: 'short', ambientMcps: 15, objects: [{ mm: 500 }] });
      expect(adviceOf(sensor)).to.deep.equal(['short']);
      sensor.change(change);
      expect(adviceOf(sensor)).to.deep.equal(['short', 'medium']);
    }
  });

  it('keeps to either mode between the limits', () => {
    for (const mode of ['short', 'medium']) {
      expect(adviceOf(watch({ mode, ambientMcps: 4, objects: [{ mm: 1100 }] }))).to.deep.equal([mode]);
    }
  });

  it('is not swayed by people who pass', () => {
    const mm = [
      [0, 600],
      [500, 600],
    ];
    expect(adviceOf(watch({ ambientMcps: 15, loopMs: 1200, objects: [{ mm }] }))).to.deep.equal(['medium']);
  });
});
