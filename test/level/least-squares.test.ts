import { expect } from 'chai';
import fc from 'fast-check';
import { leastCost } from '../../src/level/least-squares.ts';

const CELLS = 6;
const vector = fc
  .array(fc.integer({ min: -9, max: 9 }), { minLength: CELLS, maxLength: CELLS })
  .map((each) => Float64Array.from(each));
const ONES = new Float64Array(CELLS).fill(1);

describe('non-negative least squares', () => {
  it('explains any sum of its columns, and nothing that needs a negative amount', () => {
    const terms = fc.array(fc.tuple(vector, fc.nat(20)), { minLength: 1, maxLength: 10 });
    const sums = fc.property(terms, (all) => {
      const values = ONES.map((_, cell) => all.reduce((sum, [column, amount]) => sum + amount * column[cell], 0));
      const columns = all.map(([column]) => column);
      expect(leastCost(columns, values, ONES)).to.be.below(0.5);
      const [positive, below] = [columns.map((column) => column.map(Math.abs)), ONES.map(() => -2)];
      expect(
        leastCost(
          positive,
          below,
          ONES.map(() => 3),
        ),
      ).to.equal(36 * CELLS);
    });
    fc.assert(sums, { seed: 1 });
  });
});
