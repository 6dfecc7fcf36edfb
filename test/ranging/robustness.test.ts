import { expect } from 'chai';
import fc from 'fast-check';
import { Ranger } from '../../src/ranging/ranger.ts';
import { decodeFrame, FRAME_BYTES } from '../../src/vl53l3cx/frame.ts';
import { expectExactly, MODES, offsetErrors, PULSES, watch } from './watch.ts';

const eachPart = (check) =>
  MODES.forEach((mode) => PULSES.forEach((pulse, seed) => check({ mode, seed, part: { pulse } })));

describe('ranging gives no ghost and no flicker', () => {
  it('in an empty scene, from darkness to sunlight', () => {
    for (const mode of MODES) {
      for (const ambientMcps of [0.01, 0.5, 35]) expectExactly(watch({ mode, ambientMcps }).take(1500), 0);
    }
  });

  it('with glare from the window, any offset error and a smudge that comes and goes', () => {
    eachPart((options) => {
      for (const errorMm of [-60, 0, 60]) {
        const part = { ...options.part, crosstalkMcps: 1.5, crosstalkMm: 30, offsetErrorMm: offsetErrors(errorMm, 25) };
        const sensor = watch({ ...options, part });
        for (const smudgeMcps of [0, 3, 0]) {
          sensor.change({ smudgeMcps });
          expectExactly(sensor.take(30), 0);
        }
      }
    });
  });

  it('with glare beside a dark target, a hand, or paper on the window', () => {
    const targets = [{ mm: 200, reflectance: 0.05 }, { mm: 100, reflectance: 0.4, fill: 0.5 }, { mm: 10 }, { mm: 0 }];
    eachPart((options) => {
      for (const target of targets) {
        const part = { ...options.part, crosstalkMcps: 1.5 };
        expectExactly(
          watch({ ...options, part, objects: [target] })
            .take(40)
            .slice(2),
          35,
        );
      }
    });
  });

  it('when timings A and B disagree by 25 mm', () => {
    eachPart((options) => {
      const part = { ...options.part, offsetErrorMm: offsetErrors(0, 25) };
      const results = watch({ ...options, part, objects: [{ mm: 500 }] }).take(60);
      expectExactly(results.slice(1), 20);
      const distances = results.slice(10).map(({ valid }) => valid[0].distanceMm);
      for (let at = 1; at < distances.length; at++) expect(distances[at]).to.be.closeTo(distances[at - 1], 3);
    });
  });

  it('when a light is switched on and off', () => {
    eachPart((options) => {
      const sensor = watch({ ...options, objects: [{ mm: 900 }] });
      sensor.take(2);
      for (const ambientMcps of [0.02, 20, 0.02, 3, 60, 0.1]) {
        sensor.change({ ambientMcps });
        expectExactly(sensor.take(9), 30);
      }
    });
  });

  it('with a target that saturates the sensor, at the longest budget too', () => {
    eachPart((options) => {
      for (const budgetMs of [33, 500]) {
        const sensor = watch({ ...options, budgetMs, objects: [{ mm: 60, reflectance: 0.9 }] });
        expectExactly(sensor.take(60).slice(1), 20);
      }
    });
  });

  it('with a broad slanted surface, near or far', () => {
    eachPart((options) => {
      for (const mm of [500, 1000, 1600]) {
        expectExactly(
          watch({ ...options, objects: [{ mm, depthMm: 300 }] })
            .take(100)
            .slice(4),
          60,
        );
      }
    });
  });

  it('with a slanted floor while the light drifts from dark to daylight', () => {
    const sensor = watch({ objects: [{ mm: 1800, reflectance: 0.3, depthMm: 300 }], ambientMcps: 0.02 });
    sensor.take(5);
    for (let ambientMcps = 0.02; ambientMcps < 10; ambientMcps *= 1.1) {
      sensor.change({ ambientMcps });
      expectExactly(sensor.take(100), 150);
    }
  });

  it('with a ramp whose shape is not in the model', () => {
    const objects = Array.from({ length: 12 }, (_, step) => ({ mm: 1600 + 60 * step, fill: 1 / 12 }));
    for (let seed = 1; seed <= 6; seed++) {
      for (const { valid } of watch({ objects, seed }).take(400).slice(4)) {
        expect(valid).to.not.be.empty;
        for (const { distanceMm } of valid) expect(distanceMm).to.be.within(1600, 2260);
      }
    }
  });

  it('when frames are missing, and when the stream count wraps', () => {
    const sensor = watch({ objects: [{ mm: 700, fill: 0.3 }, { mm: 2600 }] });
    sensor.take(4);
    for (let round = 0; round < 100; round++) {
      for (let lost = 0; lost < round % 4; lost++) sensor.source.next();
      expectExactly(sensor.take(3), 40);
    }
  });
});

describe('ranging on garbage', () => {
  const anyFrame = fc
    .uint8Array({ minLength: FRAME_BYTES, maxLength: FRAME_BYTES })
    .map((bytes) => decodeFrame(Buffer.from(bytes)));
  /** Counts that pass for light, so that they reach the fit. */
  const anyBins = fc
    .constantFrom(1, 30, 1000, 100_000)
    .chain((max) => fc.array(fc.oneof(fc.nat(max), fc.nat(3)), { minLength: 24, maxLength: 24 }));
  const anyLight = fc.record({ bins: anyBins, effectiveSpads: fc.constantFrom(1 / 256, 3, 205, 255) });
  const anyChange = fc.oneof(anyFrame, anyLight, fc.record({ referencePhase: fc.nat(0xffff) }));

  function expectSound(measurement) {
    const { objects, ambientMcps, crosstalkKcpsPerSpad } = measurement;
    const numbers = objects.flatMap((o) => [o.distanceMm, o.minMm, o.maxMm, o.sigmaMm, o.signalMcps]);
    expect([...numbers, ambientMcps, crosstalkKcpsPerSpad].every(Number.isFinite), JSON.stringify(measurement)).to.be
      .true;
    expect(objects.length).to.be.at.most(4);
  }

  it('gives finite numbers for any run of frames', () => {
    const runs = fc.array(anyChange, { minLength: 10, maxLength: 40 });
    const property = fc.property(
      fc.constantFrom(...MODES),
      fc.constantFrom(8, 500),
      runs,
      (mode, budgetMs, changes) => {
        const sensor = watch({ mode, budgetMs });
        for (const change of changes) expectSound(sensor.next((frame) => ({ ...frame, ...change })));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('gives finite numbers for frames of one repeated byte', () => {
    const ranger = new Ranger({ distanceMode: 'medium', timingBudgetMs: 33, fastOsc: 0xbccc, offsetMm: 0 });
    for (let byte = 0; byte < 256; byte++) expectSound(ranger.measure(decodeFrame(Buffer.alloc(FRAME_BYTES, byte))));
  });

  it('is right again within six frames after one', () => {
    const property = fc.property(fc.nat(12), anyChange, (before, change) => {
      const sensor = watch({ objects: [{ mm: 700, fill: 0.3 }, { mm: 1900 }], part: { crosstalkMcps: 0.5 } });
      sensor.take(before);
      sensor.next((frame) => ({ ...frame, ...change }));
      expectExactly(sensor.take(15).slice(5), 40);
    });
    fc.assert(property, { seed: 2, numRuns: 200 });
  });
});

describe('a chair before a slanted floor that wraps around', () => {
  it('gives no valid object two periods away in short mode', () => {
    for (const [chairMm, floorMm] of [
      [505, 2350],
      [680, 2350],
      [770, 2000],
      [825, 1980],
      [835, 2310],
    ]) {
      const objects = [
        { mm: chairMm, fill: 0.2 },
        { mm: floorMm, depthMm: 300 },
      ];
      const valid = watch({ objects, mode: 'short', ambientMcps: 0.1 })
        .take(60)
        .flatMap((result) => result.valid);
      expect(Math.max(...valid.map(({ distanceMm }) => distanceMm))).to.be.closeTo(floorMm, 700);
    }
  });
});
