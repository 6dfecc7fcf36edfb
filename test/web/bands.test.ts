import { expect } from 'chai';
import fc from 'fast-check';
import { IgnoredIds } from '../../src/web/page/bands.ts';

const band = (min_mm) => ({ min_mm, max_mm: min_mm + 100 });

describe("the page's ids of ignored bands", () => {
  it('stay with their bands while one at a time is added, moved or deleted', () => {
    const change = fc.tuple(fc.constantFrom('add', 'move', 'delete'), fc.nat());
    fc.assert(
      fc.property(fc.array(change, { maxLength: 30 }), (changes) => {
        const ids = new IgnoredIds();
        const used = new Set();
        let known = [];
        changes.forEach(([what, place], mm) => {
          const at = place % known.length;
          if (what === 'add' || known.length === 0) known.push([undefined, band(mm)]);
          else known.splice(at, 1, ...(what === 'move' ? [[known[at][0], band(mm)]] : []));
          const given = ids.of(known.map(([, each]) => each));
          given.forEach(([id], index) =>
            expect(known[index][0] ? id === known[index][0] : !used.has(id)).to.equal(true),
          );
          for (const [id] of (known = [...given])) used.add(id);
        });
      }),
      { seed: 1, numRuns: 50 },
    );
  });
});
