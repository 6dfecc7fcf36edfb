import { expect } from 'chai';
import fc from 'fast-check';
import { CaptureError, frameLine, headerLine, parseFrame, parseHeader } from '../../src/capture/format.ts';
import { DEFAULT_TUNING } from '../../src/ranging/types.ts';

const HEADER = { distanceMode: 'medium', timingBudgetMs: 33, fastOsc: 48332, offsetMm: -6 };
const headerWith = (fields) => JSON.stringify({ capture: 1, ...HEADER, ...fields });

describe('the capture format', () => {
  it('reads back any header that it writes', () => {
    const headers = fc.record(
      {
        distanceMode: fc.constantFrom('short', 'medium', 'long'),
        timingBudgetMs: fc.integer({ min: 8, max: 500 }),
        fastOsc: fc.integer({ min: 0x1000, max: 0xffff }),
        offsetMm: fc.integer({ min: -1024, max: 1023 }),
        tuning: fc.record({
          historyFrames: fc.integer({ min: 2, max: 32 }),
          sigmaLimitMm: fc.nat(),
          signalLimitMcps: fc.nat(),
        }),
        startedAt: fc.nat().map((s) => new Date(1000 * s).toISOString()),
      },
      { requiredKeys: Object.keys(HEADER) },
    );
    const property = fc.property(
      headers,
      (header) => void expect(parseHeader(headerLine(header))).to.deep.equal(header),
    );
    fc.assert(property, { seed: 1 });
  });

  it('reads back any frame that it writes, to a tenth of a millisecond', () => {
    const times = fc.double({ min: 0, max: 1e9, noNaN: true });
    const property = fc.property(times, fc.uint8Array({ minLength: 83, maxLength: 83 }), (ms, bytes) => {
      const frame = parseFrame(frameLine(ms, Buffer.from(bytes)));
      expect(frame.ms).to.be.closeTo(ms, 0.0501);
      expect([...frame.bytes]).to.deep.equal([...bytes]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('ignores unknown keys, and fills a partial tuning with the defaults', () => {
    expect(parseHeader(headerWith({ note: 'hall', tuning: { historyFrames: 4 } }))).to.deep.equal({
      ...HEADER,
      tuning: { ...DEFAULT_TUNING, historyFrames: 4 },
    });
  });

  for (const [fields, message] of [
    [{ capture: 2 }, /version 2.*Update tof2mqtt/],
    [{ capture: undefined }, /not a capture/],
    [{ distanceMode: 'far' }, /"distanceMode" must be one of short, medium, long/],
    [{ timingBudgetMs: 7 }, /"timingBudgetMs" must be a number from 8 to 500/],
    [{ fastOsc: 0 }, /"fastOsc"/],
    [{ offsetMm: '5' }, /"offsetMm"/],
    [{ tuning: [] }, /"tuning" must be an object/],
    [{ tuning: { historyFrames: 0 } }, /"historyFrames"/],
    [{ startedAt: 'yesterday' }, /"startedAt"/],
    [{ label: 'cat' }, /"label" must be one of nobody_here, someone_here/],
    [{ settings: { off_delay_s: -1 } }, /in "settings", off_delay_s must be/],
    [{ settings: { zones: [{ name: 'a', min_mm: 9, max_mm: 5 }] } }, /in "settings", zones\[0\]/],
    [{ snapshot: { background: 7 } }, /"snapshot" is damaged/],
    [{ snapshot: { run: {} } }, /"snapshot" is damaged/],
  ]) {
    it(`refuses a header with ${JSON.stringify(fields)}`, () => {
      expect(() => parseHeader(headerWith(fields))).to.throw(CaptureError, message);
    });
  }

  it('refuses a frame of the wrong length, with a wrong digit, or without a time', () => {
    const frame = '0a'.repeat(83);
    for (const fields of [{ ms: 1, frame: frame.slice(2) }, { ms: 1, frame: `g${frame.slice(1)}` }, { frame }]) {
      expect(() => parseFrame(JSON.stringify(fields))).to.throw(CaptureError);
    }
  });

  it('refuses a frame with inputs that are wrong, and passes over settings that it does not know', () => {
    const withInputs = (inputs) => parseFrame(JSON.stringify({ ms: 1, frame: '0a'.repeat(83), inputs }));
    for (const inputs of [7, { commands: ['reboot'] }, { start: {} }, { settings: { roi: 1 } }, { settings: [] }]) {
      expect(() => withInputs(inputs)).to.throw(CaptureError);
    }
    expect(withInputs({ settings: { colour: 'red', on_delay_s: 3 } }).inputs.settings.on_delay_s).to.equal(3);
  });

  it('refuses any other text with an error of its own', () => {
    const property = fc.property(fc.oneof(fc.string(), fc.json()), (line) => {
      for (const parse of [parseHeader, parseFrame]) expect(() => parse(line)).to.throw(CaptureError);
    });
    fc.assert(property, { seed: 1 });
  });
});
