import { expect } from 'chai';
import { FLAWED_PART, measure } from '../support/parts.ts';

const FRAMES_IN_10_S = 300;
const part = { crosstalkMcps: 0.5 };
const calibration = { crosstalk: { kcps_per_spad: 2.44, distance_mm: { medium: [10, 10] } } };
const WALL = { mm: 1500 };

/** Runs each scene for 10 s, and gives its measurements. */
function phases(smudgeCorrection, scenes, more = { part, calibration }) {
  const onFrame = (index, chip) => (chip.scene = scenes[Math.floor(index / FRAMES_IN_10_S)]);
  const all = measure({ ...more, smudgeCorrection, onFrame, count: scenes.length * FRAMES_IN_10_S });
  return scenes.map(() => all.splice(0, FRAMES_IN_10_S));
}
const changesIn = (phase) => phase.filter(({ crosstalkChanged }) => crosstalkChanged).length;
const smudged = (...levels) => levels.map((smudgeMcps) => ({ objects: [WALL], smudgeMcps }));

describe('smudge correction', () => {
  it('takes none of the flaws of real parts for a smudge, nor misses one among them', () => {
    const ambientMcps = (ms) => (ms % 1900 > 900 ? 3 : 0.2) * (1 + 0.15 * Math.sin((2 * Math.PI * ms) / 10));
    const glass = { crosstalk: { kcps_per_spad: 19, distance_mm: { medium: [45, 45] } } };
    const scenes = smudged(0, 0, 1).map((scene) => ({ ...scene, ambientMcps }));
    expect(phases('continuous', scenes, { part: FLAWED_PART, calibration: glass }).map(changesIn)).to.deep.equal([
      0, 0, 1,
    ]);
  });

  it('follows a smudge, a thicker one and a wipe within 10 s each, flagging one frame', () => {
    const run = phases('continuous', smudged(0, 1, 3, 0));
    expect(run.map(changesIn)).to.deep.equal([0, 1, 1, 1]);
    run.forEach((phase, index) =>
      expect(phase.at(-1).crosstalkKcpsPerSpad).to.be.closeTo([2.4, 7.3, 17.1, 2.4][index], 0.7),
    );
    expect(run.flat().flatMap(({ objects }) => objects.filter(({ distanceMm }) => distanceMm < 1400))).to.be.empty;
  });

  it('works with no calibration and nothing in view', () => {
    expect(phases('continuous', [{}, { smudgeMcps: 0.6 }], { part: {} }).map(changesIn)).to.deep.equal([0, 1]);
  });

  it('corrects once after a start when single, and never when none', () => {
    expect(phases('single', smudged(0, 1, 3)).map(changesIn)).to.deep.equal([0, 1, 0]);
    expect(phases('none', smudged(0, 1)).map(changesIn)).to.deep.equal([0, 0]);
  });

  it('waits while something is within 800 mm, or the light is bright', () => {
    const scenes = [{ objects: [{ mm: 700 }] }, { ambientMcps: 20 }, {}].map((scene) => ({ ...scene, smudgeMcps: 1 }));
    expect(phases('continuous', scenes).map(changesIn)).to.deep.equal([0, 0, 1]);
  });

  for (const hand of [{ reflectance: 0.4 }, { reflectance: 0.3, fill: 0.3 }, { reflectance: 0.05 }]) {
    it(`never learns a hand at 100 mm: ${JSON.stringify(hand)}`, () => {
      const [clean, held] = [{ objects: [WALL] }, { objects: [{ mm: 100, ...hand }, WALL] }];
      const run = phases('continuous', [clean, held, held, clean]);
      expect(run.map(changesIn)).to.deep.equal([0, 0, 0, 0]);
      for (const { objects } of run[2]) expect(objects[0].distanceMm).to.be.closeTo(100, 15);
    });
  }
});
