import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { score } from '../../../shared/rooms/score.mjs';
import { STORIES } from '../../../shared/rooms/stories.mjs';
import { cleanUp } from '../support/cleanup.ts';
import { BIN, runProgram } from '../support/program.ts';
import { MORE_STORIES } from './more-stories.ts';

const [FIRST, LAST] = (process.env.SEEDS ?? '1-2').split('-').map(Number);
const seeds = Array.from({ length: LAST - FIRST + 1 }, (_, index) => FIRST + index);

function scored(stories) {
  const table = score({ stories, seeds, command: [process.execPath, BIN, 'replay', '--presence'] });
  console.table(table);
  return table;
}

describe('the built replay --presence', function () {
  this.timeout(0);
  afterEach(cleanUp);

  it('meets every target in the ray-traced rooms', () => {
    const { all, bed } = scored(STORIES);
    expect(all.right / all.stories).to.be.at.least(0.92);
    expect(all.missed).to.equal(0);
    expect(all.dropped).to.be.at.most(all.stories / 54);
    expect(all.wrongPct).to.be.at.most(1);
    expect(all.onMs90).to.be.at.most(150);
    expect(all.errorMm90).to.be.at.most(100);
    expect(all.breathNearPct).to.be.at.least(95);
    expect(bed.breathToldPct).to.be.at.least(50);
  });

  // A chair or a box that is left just where its mover stood cannot be told from them, and is held.
  it('hardly ever misses, drops or invents anyone in other kinds of story', () => {
    const { all } = scored(MORE_STORIES);
    expect(all.missed + all.dropped + all.false).to.be.at.most(all.stories / 20);
    expect(all.right / all.stories).to.be.at.least(0.7);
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
