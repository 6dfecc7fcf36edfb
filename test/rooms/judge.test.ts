import { expect } from 'chai';
import { judge, summary } from './judge.ts';
import { during } from './props.ts';

/** Judges 200 s in which someone is at 1 m from 10 to 100 s, and presence is on in the given spans. */
function judged(spans, { presentAt = during([10, 100]), ...story } = {}) {
  const frames = Array.from({ length: 2000 }, (_, i) => ({ s: i / 10, present: presentAt(i / 10), mm: 1000 }));
  const onAt = during(...spans);
  const answers = frames.map(({ s }) => ({
    presence: onAt(s),
    presence_distance_mm: onAt(s) ? 1040 : null,
    breaths_per_min: s < 55 ? null : s < 64 ? 20 : 13,
  }));
  return judge({ frames, ...story }, answers);
}

const faultsOf = (...given) => judged(...given).faults.map(({ kind, at }) => `${kind} at ${at}`);

describe('the judge', () => {
  it('allows a second to come on, and five to clear', () => {
    expect(faultsOf([[11, 105]])).to.deep.equal([]);
    expect(faultsOf([[11.1, 105]])).to.deep.equal(['missed at 10']);
    expect(faultsOf([[11, 105.1]])).to.deep.equal(['stuck at 105']);
  });

  it('finds a drop of one frame', () => {
    expect(
      faultsOf([
        [10, 50],
        [50.1, 102],
      ]),
    ).to.deep.equal(['dropped at 50']);
  });

  it('finds false presence before a visit and after it', () => {
    expect(
      faultsOf([
        [3, 4],
        [10, 102],
        [150, 151],
      ]),
    ).to.deep.equal(['false at 3', 'false at 150']);
  });

  it('allows a minute to clear where things were moved', () => {
    expect(faultsOf([[10, 160]], { disturbed: true })).to.deep.equal([]);
    expect(faultsOf([[10, 161]], { disturbed: true })).to.deep.equal(['stuck at 160']);
  });

  it('allows 90 s to find someone who was there at the start', () => {
    const story = { occupied: true, presentAt: during([0, 100]) };
    expect(faultsOf([[90, 102]], story)).to.deep.equal([]);
    expect(faultsOf([[91, 102]], story)).to.deep.equal(['missed at 0']);
  });

  it('takes either answer while the truth is open', () => {
    const presentAt = (s) => (s >= 10 && s < 100 ? null : false);
    expect(faultsOf([[20, 30]], { presentAt })).to.deep.equal([]);
  });

  it('refuses answers that do not match the frames', () => {
    expect(() => judge({ frames: [{ s: 0, present: false }] }, [])).to.throw('0 answers for 1 frames');
  });

  it('sums up stories', () => {
    const results = [judged([[10.2, 102]], { breathsAMinute: 12 }), judged([[10.2, 60]])];
    expect(summary(results)).to.deep.equal({
      stories: 2,
      right: 1,
      visits: 2,
      missed: 0,
      dropped: 1,
      stuck: 0,
      false: 0,
      wrongPct: 10,
      onMs90: 200,
      clearS50: 2,
      errorMm90: 40,
      breathToldPct: 50,
      breathNearPct: 80,
    });
  });
});
