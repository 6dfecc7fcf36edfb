import { expect } from 'chai';
import { Ranger } from '../../src/ranging/ranger.ts';
import { decodeFrame } from '../../src/vl53l3cx/frame.ts';
import { drawn } from './drawn.ts';
import { film, filmed, seedOf } from './film.ts';
import { KINDS } from './kinds.ts';
import { alive, ball, box, dice, unevenBreathing } from './props.ts';
import { stage } from './stage.ts';

/** A wall at 2 m. At 0.5 s a box before it goes, and at `comesS` a person appears at 1 m. */
const story = (comesS) => () => ({
  sensor: { at: [0, 0, 0] },
  fixed: [box([0, 2010, 0], [3000, 10, 3000], 0.7)],
  shapesAt: (seconds) => [
    ...(seconds < 0.5 ? [box([300, 1510, 0], [100, 10, 300], 0.5)] : []),
    ...(seconds > comesS ? alive([ball([-100, 1100, 0], [150, 100, 400], 0.5)]) : []),
  ],
  seconds: 2,
});

describe('a film', () => {
  it('gives frames in which ranging finds the person and the wall', () => {
    const { header, frames, truth } = film(story(1), 1);
    const ranger = new Ranger(header);
    const { objects } = frames.map(({ bytes }) => ranger.measure(decodeFrame(bytes))).at(-1);
    expect(truth.frames.map(({ present }) => present)).to.deep.equal(truth.frames.map(({ s }) => s > 1.017));
    expect(truth.frames.at(-1).mm).to.be.within(1000, 1060);
    expect(objects[0].distanceMm).to.be.closeTo(truth.frames.at(-1).mm, 30);
    expect(objects[1].distanceMm).to.be.closeTo(2030, 50);
  });

  it('comes back from the cache as it was filmed, and is filmed again once the story differs', () => {
    for (const comesS of [1, 1, 0.6]) {
      const [kept, fresh] = [filmed('test', 1, {}, story(comesS)), film(story(comesS), seedOf('test', 1))];
      expect(kept.frames).to.deep.equal(fresh.frames);
      expect(kept.truth.frames).to.deep.equal(fresh.truth.frames);
    }
  });
});

/** Gives the share of the beam that a story's people take at a time. */
function peopleIn(story) {
  const { camera } = stage(story, undefined, 60);
  return (seconds) => {
    camera.look(seconds);
    return camera.onPeople().share;
  };
}

describe('the stories', () => {
  it('have someone in view at some time, and nobody at the end', () => {
    const { empty, drawn, ...peopled } = KINDS;
    for (const [kind, tell] of Object.entries(peopled)) {
      const story = tell(dice(1));
      const shareAt = peopleIn(story);
      let seconds = 0;
      while (shareAt(seconds) < 0.1 && seconds < story.seconds) seconds += 0.25;
      expect(seconds, kind).to.be.below(story.seconds);
      expect(shareAt(story.seconds), kind).to.equal(0);
    }
  });

  it('that are drawn last 40 to 150 s, and have nobody in the first 7', () => {
    for (let seed = 1; seed <= 30; seed++) {
      const story = drawn(dice(seed));
      expect(story.seconds).to.be.within(40, 150);
      expect([0, 6.9].map(peopleIn(story))).to.deep.equal([0, 0]);
    }
  });

  it('give residents sighs and shallow spells', () => {
    const { at } = unevenBreathing(dice(1));
    const chest = Array.from({ length: 4 * 1800 }, (_, quarter) => at(quarter / 4));
    const depths = Array.from({ length: 180 }, (_, i) => chest.slice(40 * i, 40 * (i + 1)))
      .map((spell) => Math.max(...spell) - Math.min(...spell))
      .sort((a, b) => a - b);
    expect(depths[8] / depths[90]).to.be.below(0.45);
    expect(depths[178] / depths[90]).to.be.above(1.7);
  });
});
