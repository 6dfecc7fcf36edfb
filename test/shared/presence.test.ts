import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { KINDS, SETS } from '../../../shared/rooms/kinds.mjs';
import { score } from '../../../shared/rooms/score.mjs';
import { seedsOf } from '../rooms/score.ts';
import { cleanUp } from '../support/cleanup.ts';
import { BIN, runProgram } from '../support/program.ts';

// Nothing was fitted to these stories, or to the real people in them.
const seeds = seedsOf(process.env.SEEDS ?? '601');

describe('the built replay --presence', function () {
  this.timeout(0);
  afterEach(cleanUp);

  it('drops nobody in households and among recorded people, and is right in most of their stories', () => {
    const command = [process.execPath, BIN, 'replay', '--presence'];
    const recorded = Object.fromEntries([1, 2, 3, 4].map((each) => [`recorded${each}`, KINDS.recorded]));
    const table = score({ stories: { ...SETS.household, ...recorded }, seeds, command });
    console.table(table);
    expect([table.all.missed, table.all.dropped]).to.eql([0, 0]);
    expect(table.all.right / table.all.stories).to.be.at.least(0.9);
  });

  for (const wallMm of [1107, 1713, 2020]) {
    it(`takes a real chip's wall at ${wallMm} mm for presence in at most 1 % of frames`, async () => {
      const capture = fileURLToPath(new URL(`../../../shared/real/cheapspad-wall${wallMm}.jsonl`, import.meta.url));
      const { code, stdout, stderr } = await runProgram(['replay', '--presence', capture]);
      expect(code, stderr).to.equal(0);
      const frames = stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      expect(frames.at(-1).learning_background).to.equal(false);
      expect(frames.filter(({ presence }) => presence).length).to.be.at.most(frames.length / 100);
    });
  }
});
