import { expect } from 'chai';
import { Breath } from '../../src/presence/breath.ts';
import { gaussian, random } from '../../src/simulator/random.ts';

const MOMENT_MS = 132;
const STEADY_MS = 3000;

/** Whether a rate is ever told of a signal in standard deviations, which is heard against its last few seconds. */
function isTold(seed, signalAt) {
  const uniform = random(seed);
  let [steady, along] = [0, 0];
  const contrast = {
    axis: { drawShift: () => 1, draw: () => 0.7 },
    project: (share) => ({ along: share * along + gaussian(uniform), strength: 1 }),
  };
  const breath = new Breath(contrast, []);
  for (let ms = 0; ms < 300_000; ms += MOMENT_MS) {
    along = signalAt(ms) - steady;
    steady += (along * MOMENT_MS) / STEADY_MS;
    breath.update(MOMENT_MS);
    if (breath.perMinute !== undefined) return true;
  }
  return false;
}

describe('a breathing rate', () => {
  const seeds = Array.from({ length: 40 }, (_, index) => index + 1);

  it('is hardly ever told of two small steps in the light, as when a cat jumps up behind a thing and down again', () => {
    const told = seeds.filter((seed) => isTold(seed, (ms) => (ms > 200_000 && ms < 245_000 ? 4 : 0)));
    expect(told).to.have.length.below(3);
  });

  it('is told of a faint breath at 7 a minute', () => {
    expect(seeds.filter((seed) => !isTold(seed, (ms) => Math.sin((2 * Math.PI * 7 * ms) / 60_000)))).to.eql([]);
  });
});
