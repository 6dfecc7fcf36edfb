import { expect } from 'chai';
import fc from 'fast-check';
import { samplesOf } from '../../scripts/fit-samples.ts';
import { bodiesOf } from '../../src/difference/echoes.ts';
import { inputsOf } from '../../src/presence/arrival.ts';
import { weigh } from '../../src/presence/model.ts';
import { MOST_STEPS } from '../../src/presence/movement.ts';
import WEIGHTS from '../../src/presence/weights.json' with { type: 'json' };

const oddsOf = (arrival) => weigh(arrival).reduce((sum, { weight }) => sum + weight, 0);
const between = (min, max) => fc.double({ min, max, noNaN: true });
const echo = (least) => fc.record({ mm: between(0, 6000), rate: between(least, 2000) });
const echoes = (least) => fc.array(echo(least), { maxLength: 4 });
const body = fc
  .tuple(echo(0.001), fc.constantFrom('solid', 'shadow', 'uncovered'))
  .map(([echo, kind]) => ({ ...bodiesOf([echo])[0], kind }));
const step = fc.record({
  at: between(0, 8000),
  contrast: between(-8, 900),
  changes: echoes(-2000),
  mover: fc.option(echo(0.001), { nil: undefined }),
});
const earlier = fc.record({ body, alive: between(0, 1), change: between(0, 50) });
const matches = fc.array(fc.record({ along: between(-1e6, 1e6), strength: between(0, 1e9) }), {
  minLength: 3,
  maxLength: 3,
});
const arrivals = fc.record({
  body,
  fixed: echoes(0),
  changes: echoes(-2000),
  contrast: between(0, 900),
  steps: fc.array(step, { maxLength: MOST_STEPS }),
  restMs: fc.oneof(between(0, 20_000), fc.constant(Infinity)),
  matches: fc.record({ rest: matches, steps: matches.map((each) => new Array(MOST_STEPS).fill(each)) }),
  foreignMs: between(0, 1e9),
  rests: fc.array(fc.record({ changes: echoes(-2000), bodies: fc.array(earlier, { maxLength: 3 }) }), { maxLength: 6 }),
});

describe("the model of a body's arrival", () => {
  it('has a weight for each input, and gives bounded odds for any arrival', () => {
    const check = (arrival) => {
      const { look, past, steps } = inputsOf(arrival);
      expect(look.length + past.length + 1).to.equal(WEIGHTS.context[0].length);
      for (const { length } of steps)
        expect(length + WEIGHTS.context.length + WEIGHTS.gate.length + 1).to.equal(WEIGHTS.gate[0].length);
      expect(oddsOf(arrival)).to.be.within(-9.001, 9.001);
    };
    fc.assert(fc.property(arrivals, check), { seed: 1, numRuns: 200 });
  });

  it('agrees with the labels that it is fitted by, in stories that it has not seen', () => {
    const samples = [1, 2, 3, 4].flatMap((seed) => ['desk', 'cupboard'].flatMap((kind) => samplesOf(kind, seed)));
    const [people, things] = [
      samples.filter(({ own }) => own > 0.1),
      samples.filter(({ all, pet }) => all + pet === 0),
    ];
    const heldOf = (some) => some.filter(({ arrival }) => oddsOf(arrival) > 0).length / some.length;
    expect(Math.min(people.length, things.length)).to.be.at.least(8);
    expect(heldOf(people)).to.be.above(0.85);
    expect(heldOf(things)).to.be.below(0.25);
  });
});
