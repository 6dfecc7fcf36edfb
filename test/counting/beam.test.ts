import { expect } from 'chai';
import { archway, doorway } from './door-stories.ts';
import { watchDoor } from './watch-door.ts';

const IN_AND_OUT = ['entered', 'left'];

/** Someone walks in and out. The rays are few, which is enough for what is near. */
const crossingsOf = (options, more = {}) =>
  watchDoor((luck) => doorway(luck, 2, { kinds: ['alone'], headings: [1, -1], restS: 1, ...options }), 1, {
    rays: 150,
    ...more,
  }).crossings;

describe('a ray-traced doorway', () => {
  for (const [what, options] of [
    ['a leaf that swings in through a beam', { mounting: 'astride', swing: 1, shuts: 1 }],
    ['a leaf that swings out through a beam', { mounting: 'astride', swing: -1, shuts: 1 }],
    ['a leaf that was learned shut and is left open', { mounting: 'astride', shuts: 0, open: false }],
    ['a bag that is put in a beam', { mounting: 'astride', shuts: 0, bag: true }],
    ['a pause in the frame', { mounting: 'beside', shuts: 1, kinds: ['pause'] }],
    [
      'a trolley under one sensor',
      { mounting: 'tilted', shuts: 0, kinds: ['trolley'], way: { aheadMm: 850 }, restS: 9 },
    ],
  ]) {
    it(`counts one for each pass with ${what}`, () => expect(crossingsOf(options)).to.deep.equal(IN_AND_OUT));
  }

  it('counts nobody in an ignored band', () => {
    const ignore = [{ min_mm: 0, max_mm: 1000 }];
    expect(crossingsOf({ mounting: 'beside', shuts: 0 }, { ignore })).to.deep.equal([]);
  });

  it('says that someone turned back who stood in the frame for 5 s', () => {
    const { told } = watchDoor((luck) => archway(luck, 1, { standS: 5 }), 2);
    expect(told.map(({ outcome }) => outcome)).to.deep.equal(['turned_back']);
  });

  it('tells of nothing at an empty door', () => {
    expect(watchDoor((luck) => ({ ...archway(luck, 0), seconds: 50 }), 1).told).to.deep.equal([]);
  });
});
