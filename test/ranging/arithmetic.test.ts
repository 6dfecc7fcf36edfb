import { expect } from 'chai';
import fc from 'fast-check';
import { factor, inverseDiagonal, solve } from '../../src/ranging/cholesky.ts';
import { Gaussian } from '../../src/ranging/gaussian.ts';
import { histogramsOf } from '../../src/ranging/histogram.ts';
import { Outline } from '../../src/ranging/pulse.ts';
import { MODES } from './watch.ts';

const between = (min, max) => fc.double({ min, max, noNaN: true });
const check = (...args) => fc.assert(fc.property(...args), { seed: 1 });
const sum = (values) => values.reduce((total, value) => total + value, 0);

describe('Outline', () => {
  const shapes = [between(-5, 50), between(1.7, 2.9), between(0.06, 2.3)];

  function draw(centre, width, spread) {
    const outline = new Outline();
    outline.draw(centre, width, spread);
    const bins = Array.from({ length: outline.length }, (_, at) => outline.firstBin + at);
    const at = (values, bin) => (bins.includes(bin) ? values[bin - outline.firstBin] : 0);
    return { outline, bins, at, share: (bin) => at(outline.share, bin) };
  }

  it('shares out all the light, around the centre', () => {
    check(...shapes, (centre, width, spread) => {
      const { bins, share } = draw(centre, width, spread);
      expect(sum(bins.map(share))).to.be.closeTo(1, 1e-3);
      expect(sum(bins.map((bin) => (bin + 0.5 - centre) * share(bin)))).to.be.closeTo(0, 0.06);
    });
  });

  it('has slopes that match small changes', () => {
    const h = 0.002;
    check(...shapes, (centre, width, spread) => {
      const { outline, bins, at } = draw(centre, width, spread);
      const changes = {
        byCentre: (by) => draw(centre + by, width, spread),
        byWidth: (by) => draw(centre, width + by, spread),
        byBlur: (by) => draw(centre, width, spread * Math.exp(by)),
      };
      for (const [slope, changed] of Object.entries(changes)) {
        const [more, less] = [changed(h), changed(-h)];
        for (const bin of bins) {
          expect(at(outline[slope], bin), slope).to.be.closeTo((more.share(bin) - less.share(bin)) / (2 * h), 0.03);
        }
      }
    });
  });
});

describe('Cholesky', () => {
  it('solves a positive definite system, and gives the diagonal of its inverse', () => {
    const rows = (size) => fc.array(fc.array(between(-3, 3), { minLength: size, maxLength: size }), { minLength: 1 });
    check(fc.integer({ min: 1, max: 8 }).chain(rows), (slopes) => {
      const size = slopes[0].length;
      const indexes = [...slopes[0].keys()];
      const matrix = indexes.map((i) => indexes.map((j) => sum(slopes.map((s) => s[i] * s[j])) + (i === j ? 0.1 : 0)));
      const lower = Float64Array.from(matrix.flat());
      factor(lower, size);
      for (const index of indexes) {
        const unit = Float64Array.from(indexes, (i) => Number(i === index));
        const result = new Float64Array(size);
        solve(lower, size, unit, result);
        matrix.forEach((row, i) => expect(sum(row.map((entry, j) => entry * result[j]))).to.be.closeTo(unit[i], 1e-9));
        expect(inverseDiagonal(lower, size, index, new Float64Array(size))).to.be.closeTo(result[index], 1e-9);
      }
    });
  });
});

describe('Gaussian', () => {
  it('weighs a reading by its variance', () => {
    const value = new Gaussian(10, 2);
    value.update(new Gaussian(15, 1));
    expect(value.mean).to.be.closeTo(14, 1e-12);
    expect(value.variance).to.be.closeTo(0.8, 1e-12);
  });

  it('resists an outlier in update, and jumps to it in follow', () => {
    const [steady, jumpy] = [new Gaussian(0, 3), new Gaussian(0, 3)];
    steady.update(new Gaussian(1000, 4));
    jumpy.follow(new Gaussian(1000, 4));
    expect(steady.mean).to.be.closeTo(5.4, 1e-12);
    expect(jumpy.mean).to.equal(1000);
  });
});

describe('Histogram', () => {
  const setup = { timingBudgetMs: 33, fastOsc: 0xbccc, offsetMm: 22 };
  const frame = { bins: [...Array(24).keys()], effectiveSpads: 205, referencePhase: 10650, vcselStart: 2 };

  it('averages the bins that a frame repeats, and keeps the ambient ones apart', () => {
    const [a] = histogramsOf({ ...setup, distanceMode: 'medium' }, {});
    a.load(frame);
    expect([...a.counts.subarray(0, a.cells)]).to.deep.equal([4, 5, 6, 7, 10, 11, 12, 13, 18, 19, 20, 21, 1.5]);
  });

  it('turns a distance into a phase and back, up to whole periods', () => {
    check(
      fc.constantFrom(...MODES),
      fc.nat(1),
      fc.nat(0xffff),
      between(-199, 9000),
      (distanceMode, parity, referencePhase, mm) => {
        const histogram = histogramsOf({ ...setup, distanceMode }, {})[parity];
        histogram.load({ ...frame, referencePhase });
        const wrapped = histogram.distanceOf(histogram.phaseOf(mm), -200);
        expect(wrapped).to.be.within(-200, histogram.periodMm - 200);
        expect(histogram.wrappedGapMm(wrapped, mm)).to.be.closeTo(0, 1e-6);
      },
    );
  });
});
