import { expect } from 'chai';
import fc from 'fast-check';
import { quote } from '../../src/text/quote.ts';
import { slugOf } from '../../src/text/slug.ts';

describe("users' text", () => {
  it('gives readable slugs', () => {
    const names = ['Hall-2', 'Küche Tür', 'Straße', 'a/b+#', '厨房', ' !? '];
    expect(names.map(slugOf)).to.deep.equal(['Hall-2', 'kuche_tur', 'strasse', 'a_b', 'u53a8u623f', '']);
  });

  it('gives slugs that are safe in a topic, and quotes that are safe in a log', () => {
    const safe = fc.property(fc.string({ unit: 'binary', size: 'medium' }), (text) => {
      expect(slugOf(text)).to.match(/^[A-Za-z0-9_-]*$/);
      expect(slugOf(slugOf(text))).to.equal(slugOf(text));
      expect(quote(text)).to.match(/^\P{Cc}{2,61}$/u);
    });
    fc.assert(safe, { seed: 1 });
  });
});
