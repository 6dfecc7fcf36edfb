import { expect } from 'chai';
import { archway, doorway, hallway, lingering, passage } from '../counting/door-stories.ts';
import { mistakesOf, watchDoor } from '../counting/watch-door.ts';

const FIRST = Number(process.env.FIRST_DOOR ?? 8001);
/** The mountings and walks that the docs warn of are only measured, on request. */
const ALL = process.env.DOORS === 'all';

const door = (options) => (luck) => doorway(luck, 10, options);
const open = (options) => door({ mounting: 'tilted', kinds: ['alone'], shuts: 0, ...options });

/** The story, how many times it is told, and the least share of its passes that must be right. */
const KINDS = {
  'two sensors, one each side of a leaf': [door({ mounting: 'astride' }), 30, 0.97],
  'two sensors at the side, clear of the leaf': [door({ mounting: 'beside' }), 30, 0.97],
  'one sensor, tilted away from the leaf': [door({ mounting: 'tilted' }), 30, 0.97],
  'two sensors and no leaf': [(luck) => passage(luck, 10, { overhead: luck.chance(1 / 3) }), 50, 0.99],
  'one sensor and no leaf, with children': [(luck) => archway(luck, 10), 50, 0.97],
};

const MEASURED = {
  'two sensors overhead, clear of the leaf': door({ mounting: 'overhead' }),
  'two sensors at the hinge': door({ mounting: 'hinge' }),
  'two sensors overhead, one each side of a leaf': door({ mounting: 'overhead astride' }),
  'one sensor, tilted over the leaf': door({ mounting: 'tilted over the leaf' }),
  'two sensors and a bag': door({ mounting: 'astride', bag: true }),
  'one sensor and a bag': door({ mounting: 'tilted', bag: true }),
  'one sensor, standing in the frame for 5 s': (luck) => archway(luck, 10, { standS: 5 }),
  'the same, coming back another way at another pace': (luck) => lingering(luck, 10),
  'one sensor and a trolley': open({ kinds: ['trolley'] }),
  'one sensor, and people who walk past': (luck) => hallway(luck, 10),
  ...Object.fromEntries(
    [300, 400, 600].map((x) => [`one sensor, ${x} mm off centre`, open({ half: 1000, way: { x } })]),
  ),
  ...Object.fromEntries(
    [20, 30, 45].map((degrees) => [`one sensor, at ${degrees}°`, open({ half: 900, way: { degrees } })]),
  ),
};

function shareRight(what, tell, stories) {
  const passesOf = (episodes) => episodes.reduce((sum, { crossings }) => sum + Math.max(crossings.length, 1), 0);
  let [passes, wrong] = [0, 0];
  for (let seed = FIRST; seed < FIRST + stories; seed++) {
    const watched = watchDoor(tell, seed);
    passes += passesOf(watched.story.episodes);
    wrong += passesOf(mistakesOf(watched));
  }
  console.log(`      ${what}: ${passes - wrong} of ${passes} right`);
  return 1 - wrong / passes;
}

describe('ray-traced doorways', function () {
  this.timeout(0);

  for (const [what, [tell, stories, least]] of Object.entries(KINDS)) {
    it(`get ${100 * least} % of passes right with ${what}`, () => {
      expect(shareRight(what, tell, stories)).to.be.at.least(least);
    });
  }

  after(() => {
    if (ALL) for (const [what, tell] of Object.entries(MEASURED)) shareRight(what, tell, 10);
  });
});
