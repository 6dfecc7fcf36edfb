import { expect } from 'chai';
import { KINDS, SETS } from '../rooms/kinds.ts';
import { score, seedsOf } from '../rooms/score.ts';

// Nothing was fitted to these seeds.
const seeds = seedsOf(process.env.SEEDS ?? '1601-1602');

function scored(stories, options = {}) {
  const table = score({ stories, seeds, ...options });
  console.table(table);
  return table;
}

describe('presence in ray-traced rooms', function () {
  this.timeout(0);

  it('drops nobody who is alone, finds them quickly, and places them', () => {
    const { all, bed } = scored(SETS.plain);
    expect([all.missed, all.dropped]).to.eql([0, 0]);
    expect(all.right / all.stories).to.be.at.least(0.92);
    expect(all.wrongPct).to.be.at.most(1);
    expect(all.onMs90).to.be.at.most(150);
    expect(all.errorMm90).to.be.at.most(100);
    expect(all.breathNearPct).to.be.at.least(95);
    expect(bed.breathToldPct).to.be.at.least(50);
  });

  it('drops nobody in a household', () => {
    const { all } = scored(SETS.household);
    expect([all.missed, all.dropped]).to.eql([0, 0]);
    expect(all.right / all.stories).to.be.at.least(0.87);
  });

  it('drops nobody in whole evenings, and is wrong for at most 1 % of them', () => {
    const { all } = scored({ evening: KINDS.evening });
    expect([all.missed, all.dropped]).to.eql([0, 0]);
    expect(all.wrongPct).to.be.at.most(1);
  });

  it('keeps a sitter who rolls back with their chair, or holds up a paper', () => {
    const { all } = scored({ swivel: KINDS.swivel, reader: KINDS.reader });
    expect([all.missed, all.dropped]).to.eql([0, 0]);
  });

  it('holds a car whose glass hides the floor, and lets it go', () => {
    const { all } = scored({ garage: KINDS.garage });
    expect(all.right).to.equal(all.stories);
  });

  it('holds a sitter behind a curtain in an ignored band, and a mover who is hardly seen', () => {
    const { all } = scored({ 'ignored-curtain': KINDS['ignored-curtain'], 'dim-mover': KINDS['dim-mover'] });
    // While they walk within a pulse's length of the curtain, they may be found a second late.
    expect([all.dropped, all.stuck, all.false]).to.eql([0, 0, 0]);
    expect(all.wrongPct).to.be.at.most(0.3);
  });

  it('sees nobody in the flicker of a lamp, at a budget that keeps step with the mains', () => {
    const settings = { distanceMode: 'long', timingBudgetMs: 50 };
    const { all } = scored({ ceiling: KINDS.ceiling }, { settings, seeds: seedsOf('4501-4504') });
    expect(all.false).to.equal(0);
  });

  it('sees people leave at a budget of 400 ms', () => {
    const { all } = scored({ coat: KINDS.coat, bed: KINDS.bed }, { settings: { timingBudgetMs: 400 } });
    expect(all.dropped).to.equal(0);
    expect(all.right / all.stories).to.be.at.least(0.75);
  });

  it('drops nobody when the daemon restarts every 97 s, and is as often right', () => {
    const stories = { desk: KINDS.desk, sofa: KINDS.sofa, cat: KINDS.cat, curtain: KINDS.curtain };
    const [plain, restarted] = [{}, { restartEveryS: 97 }].map((options) => scored(stories, options).all);
    expect([restarted.dropped, restarted.right]).to.eql([0, plain.right]);
  });
});
