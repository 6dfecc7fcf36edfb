import { expect } from 'chai';
import fc from 'fast-check';
import { Gauge } from '../../src/level/gauge.ts';

const EMPTY_MM = 1200;
const object = (distanceMm, size = 1, status = 'valid') => ({
  distanceMm,
  signalMcps: size / (distanceMm / 1000) ** 2,
  status,
});

/** `watch` shows the gauge a scene for some seconds, and gives each surface that it reported meanwhile. */
function tank() {
  const gauge = new Gauge();
  let ms = 0;
  const watch = (seconds, scene) => {
    const reported = new Set();
    for (const from = ms; ms < from + 1000 * seconds; ms += 200) {
      gauge.update(typeof scene === 'function' ? scene((ms - from) / 1000) : scene, ms, EMPTY_MM);
      reported.add(gauge.surfaceMm);
    }
    return [...reported];
  };
  watch(3, [object(700)]);
  return { gauge, watch };
}

describe('a gauge', () => {
  it('takes the surface, and not a strut, a wall or an echo', () => {
    const others = [
      object(150, 3),
      object(450, 0.4),
      object(1400, 0.1),
      object(1500, 1, 'wrap_target_fail'),
      object(3000, 2),
    ];
    expect(tank().watch(200, others.toSpliced(2, 0, object(700)))).to.deep.equal([700]);
  });

  it('stands still through noise and drift', () => {
    const drifting = (seconds) => [
      object(700 + seconds / 450 + 30 * Math.sign(Math.sin(7 * seconds)) * (seconds % 1 < 0.1)),
    ];
    expect(tank().watch(3600, drifting)).to.deep.equal([700]);
  });

  it('follows a tank that drains, to past its empty mark', () => {
    const { gauge, watch } = tank();
    for (const from of [700, 900, 1100]) {
      watch(10, (seconds) => [object(from + 20 * seconds)]);
      expect(gauge.surfaceMm).to.be.closeTo(from + 200, 75);
    }
    watch(5, [object(1300)]);
    expect(gauge.surfaceMm).to.equal(1290);
  });

  it('reads no lower while the lid is lifted for a minute, whatever the sensor sees, and is right soon after', () => {
    const scene = fc.array(fc.integer({ min: 30, max: 5000 }), { maxLength: 1 });
    const lifting = fc.property(scene, (distances) => {
      fc.pre(distances.every((mm) => Math.abs(mm - 700) > 60));
      const { gauge, watch } = tank();
      expect(
        Math.max(
          ...watch(
            60,
            distances.map((mm) => object(mm)),
          ),
        ),
      ).to.equal(700);
      watch(5, [object(700)]);
      expect(gauge.surfaceMm).to.equal(700);
    });
    fc.assert(lifting, { seed: 1 });
  });

  it('believes a jump that lasts', () => {
    const { watch } = tank();
    expect(watch(9, [object(300)])).to.deep.equal([700]);
    expect(watch(6, [object(300)])).to.deep.equal([700, 300]);
    expect(watch(89, [object(1100)])).to.deep.equal([300]);
    expect(watch(6, [object(1100)])).to.deep.equal([300, 1100]);
  });

  it('becomes unknown, and never empty, when the lid stays off', () => {
    const { gauge, watch } = tank();
    expect(watch(590, [object(2500)])).to.deep.equal([700]);
    expect(watch(600, [object(2500)])).to.deep.equal([700, undefined]);
    watch(5, [object(900)]);
    expect(gauge.surfaceMm).to.equal(900);
  });
});
