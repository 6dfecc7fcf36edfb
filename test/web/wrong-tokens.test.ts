import { expect } from 'chai';
import { Guesses, WrongTokens } from '../../src/web/wrong-tokens.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

describe('wrong tokens', () => {
  it('share one allowance among the addresses that the table has no room for, until it empties', async () => {
    const clock = new VirtualClock();
    const wrong = new WrongTokens(clock);
    let guesses = 0;
    for (let client = 0; client < 2000; client++) {
      if (wrong.waitMs(`${client}`) === 0) wrong.count(`${client}`, `${guesses++}`);
    }
    expect(guesses).to.equal(Guesses.Addresses + Guesses.Burst);
    await clock.run(Guesses.IntervalMs);
    expect(wrong.waitMs('another')).to.equal(0);
  });
});
