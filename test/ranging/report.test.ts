import { expect } from 'chai';
import { Ranger } from '../../src/ranging/ranger.ts';
import { expectExactly, statusesOf, watch } from './watch.ts';

describe('range statuses', () => {
  it('gives no object for the first frame, whatever it holds', () => {
    const { source } = watch({ objects: [{ mm: 500 }] });
    expect(new Ranger(source.setup).measure(source.next().frame).objects).to.be.empty;
  });

  it('6, then 0: an object is valid once the other timing has seen it', () => {
    const results = watch({ objects: [{ mm: 500 }] }).take(2);
    expect(results.map(statusesOf)).to.deep.equal([['no_wrap_check'], ['valid']]);
  });

  it('1: sigma is over its limit', () => {
    const objects = [
      { mm: 400, fill: 0.3 },
      { mm: 2000, reflectance: 0.2 },
    ];
    const last = watch({ objects, tuning: { sigmaLimitMm: 4 } }).take(12)[11];
    expect(statusesOf(last)).to.deep.equal(['valid', 'sigma_fail']);
  });

  it('2: the signal is under its limit', () => {
    const objects = [{ mm: 400, fill: 0.3 }, { mm: 2000 }];
    const last = watch({ objects, tuning: { signalLimitMcps: 2 } }).take(12)[11];
    expect(statusesOf(last)).to.deep.equal(['valid', 'signal_fail']);
  });

  it('4: the reference jumps for a frame, which leaves the next ones alone', () => {
    const sensor = watch({ objects: [{ mm: 800 }] });
    sensor.take(10);
    const jumped = sensor.next((frame) => ({ ...frame, referencePhase: frame.referencePhase + 1500 }));
    expect(statusesOf(jumped)).to.deep.equal(['out_of_bounds']);
    expectExactly(sensor.take(5), 10);
  });

  it('4: the counts are more than light can give', () => {
    const result = watch().next((frame) => ({ ...frame, bins: frame.bins.map(() => 0xfffff0) }));
    expect(statusesOf(result)).to.deep.equal(['out_of_bounds']);
  });

  it('4: one bit of one bin has flipped', () => {
    const sensor = watch({ objects: [{ mm: 800 }] });
    for (let bin = 0; bin < 24; bin++) {
      expectExactly(sensor.take(5).slice(1), 15);
      const damaged = sensor.next((frame) => ({ ...frame, bins: frame.bins.with(bin, frame.bins[bin] ^ 0x8000) }));
      expect(statusesOf(damaged), `bin ${bin}`).to.deep.equal(['out_of_bounds']);
    }
  });

  it('5: the chip reports a hardware failure, with or without an object in view', () => {
    for (const objects of [[], [{ mm: 800 }]]) {
      const sensor = watch({ objects });
      sensor.take(5);
      for (const deviceStatus of [1, 2, 3, 17]) {
        expect(statusesOf(sensor.next((frame) => ({ ...frame, deviceStatus })))).to.deep.equal(['hardware_fail']);
      }
      expectExactly(sensor.take(3), 10);
    }
  });

  it('7: a wall beyond reach is not taken for a near object', () => {
    for (const [mode, mm] of [
      ['medium', 6000],
      ['long', 6000],
      ['short', 5000],
    ]) {
      const results = watch({ mode, ambientMcps: 0.05, objects: [{ mm, reflectance: 0.9 }] }).take(40);
      for (const result of results.slice(3)) expect(statusesOf(result), mode).to.deep.equal(['wrap_target_fail']);
    }
  });

  it('11: a deep surface is several merged', () => {
    const results = watch({ objects: [{ mm: 1000, depthMm: 250 }] }).take(30);
    for (const result of results.slice(2)) expect(statusesOf(result)).to.deep.equal(['merged_pulse']);
  });

  it('12: a faint object is surely there before its distance is sure', () => {
    const results = watch({ ambientMcps: 2, objects: [{ mm: 1500, reflectance: 0.03 }] }).take(40);
    const statuses = [...new Set(results.flatMap(statusesOf))];
    expect(statuses.slice(-2)).to.deep.equal(['lack_of_signal', 'valid']);
  });

  it('14: a distance below −30 mm is invalid, and one above reads as zero', () => {
    const read = (offsetErrorMm) => watch({ objects: [{ mm: 0 }], part: { offsetErrorMm } }).take(6)[5].objects[0];
    expect(read(-15)).to.include({ status: 'valid', distanceMm: 0, minMm: 0 });
    expect(read(-60).status).to.equal('invalid');
    expect(read(-60).distanceMm).to.be.closeTo(-58, 5);
  });
});
