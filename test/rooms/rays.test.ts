import { expect } from 'chai';
import fc from 'fast-check';
import { MCPS_AT_ONE_METRE } from '../../src/simulator/optics.ts';
import { ball, box, glass } from './props.ts';
import { axesOf, beam, cast } from './rays.ts';

const light = beam({ at: [0, 0, 0] });
const wall = (mm, reflectance = 0.5, yaw = 0) => box([0, mm + 10, 0], [9000, 10, 9000], reflectance, yaw);
const mcpsOf = (...shapes) => cast(light, shapes).mcps.reduce((sum, mcps) => sum + mcps);

describe('the ray tracer', () => {
  it('returns light in proportion to reflectance, and to the inverse square of the distance', () => {
    // Rays off the axis land further away, and at a slant.
    expect(mcpsOf(wall(1000, 1)) / MCPS_AT_ONE_METRE).to.be.within(0.94, 0.97);
    expect(mcpsOf(wall(1000, 0.2)) / mcpsOf(wall(1000, 0.8))).to.be.closeTo(1 / 4, 1e-9);
    expect(mcpsOf(wall(3000)) / mcpsOf(wall(1000))).to.be.closeTo(1 / 9, 1e-9);
  });

  it('returns half as much from a wall at 60°', () => {
    expect(mcpsOf(wall(2000, 0.5, Math.PI / 3)) / mcpsOf(wall(2000))).to.be.closeTo(0.5, 0.08);
  });

  it('lets the nearer shape hide the further, in either order', () => {
    expect(mcpsOf(wall(1000), wall(2000))).to.equal(mcpsOf(wall(1000)));
    expect(mcpsOf(wall(2000), wall(1000))).to.equal(mcpsOf(wall(1000)));
  });

  it('gets nothing from glass, or from what is behind it', () => {
    expect(mcpsOf(wall(2000), glass([0, 1000, 0], [900, 5, 900]))).to.equal(0);
    expect(mcpsOf(wall(2000), glass([900, 1000, 0], [900, 5, 900])) / mcpsOf(wall(2000))).to.be.closeTo(0.5, 0.02);
  });

  it('ends each ray on the surface of any shape, and skips no ray that passes through it', () => {
    const triple = (min, max) => fc.array(fc.integer({ min, max }), { minLength: 3, maxLength: 3 });
    const angle = fc.integer({ min: -31, max: 31 }).map((tenths) => tenths / 10);
    const shapes = fc.tuple(fc.constantFrom(box, ball), triple(-700, 700), triple(60, 600), angle, angle);
    const property = fc.property(shapes, angle, angle, ([make, aside, half, yaw, pitch], yawDeg, pitchDeg) => {
      const sensor = beam({ at: [0, 0, 0], yawDeg: 5 * yawDeg, pitchDeg: 5 * pitchDeg }, 60);
      const at = [aside[0], aside[1] + 900, aside[2]];
      const [own, { axes }] = [axesOf(yaw, pitch), sensor];
      /** Below 1 inside the shape. */
      const depthAt = (ray, mm) => {
        const [right, ahead, up] = [sensor.across[ray], 1, sensor.upward[ray]].map((part) => part * sensor.ahead[ray]);
        const [x, y, z] = at.map(
          (centre, i) => mm * (right * axes[i] + ahead * axes[3 + i] + up * axes[6 + i]) - centre,
        );
        const scaled = half.map((size, i) => Math.abs(x * own[3 * i] + y * own[3 * i + 1] + z * own[3 * i + 2]) / size);
        return make === ball ? Math.hypot(...scaled) : Math.max(...scaled);
      };
      fc.pre(depthAt(0, 0) > 1);
      cast(sensor, [make(at, half, 0.5, yaw, pitch)]).mm.forEach((mm, ray) => {
        if (mm < Infinity) expect(depthAt(ray, mm)).to.be.closeTo(1, 1e-6);
        for (let before = 0; before < Math.min(mm - 1, 2500); before += 60)
          if (depthAt(ray, before) < 1 - 1e-6) expect.fail(`ray ${ray} is inside at ${before} mm`);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });
});
