import { expect } from 'chai';
import { profileOf } from '../../src/ranging/profile.ts';
import { mean, MODES, watch } from './watch.ts';

function centreOf({ mm, mcps }, ambientMcps) {
  const signal = mcps.map((rate) => rate - ambientMcps);
  return mean(mm.map((at, bin) => at * signal[bin])) / mean(signal);
}

describe('profileOf', () => {
  for (const mode of MODES) {
    it(`shows an object at its distance over the ambient level, in both timings of ${mode} mode`, () => {
      const { source } = watch({ mode, budgetMs: 200, ambientMcps: 1, objects: [{ mm: 600 }] });
      for (const { frame } of [source.next(), source.next()]) {
        const profile = profileOf(frame, source.setup);
        expect(profile.mm).to.deep.equal(profile.mm.toSorted((a, b) => a - b));
        expect(profile.mm[0]).to.be.within(-300, -100);
        expect(profile.mcps[0]).to.be.closeTo(1, 0.15);
        expect(centreOf(profile, 1)).to.be.closeTo(600, 20);
      }
    });
  }

  it("moves the axis by each timing's own offset", () => {
    const { source } = watch({ objects: [{ mm: 600 }] });
    const corrections = { offsetMm: [source.setup.offsetMm + 30, source.setup.offsetMm - 30] };
    const shifts = [source.next(), source.next()].map(
      ({ frame }) =>
        centreOf(profileOf(frame, source.setup, corrections), 0.3) - centreOf(profileOf(frame, source.setup), 0.3),
    );
    expect(shifts[0]).to.be.closeTo(29, 3);
    expect(shifts[1]).to.be.closeTo(-29, 3);
  });
});
