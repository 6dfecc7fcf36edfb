import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { expect } from 'chai';
import { frameLine, headerLine } from '../../src/capture/format.ts';
import { replay } from '../../src/cli/replay.ts';
import { DEFAULT_TUNING } from '../../src/ranging/types.ts';
import { frameSource } from '../support/frame-source.ts';

function captureOf(mm, frames, header = {}) {
  const source = frameSource({ scene: { objects: [{ mm }] } });
  const lines = Array.from({ length: frames }, (_, at) => frameLine(33 * at, source.next().bytes));
  return headerLine({ ...source.setup, ...header }) + lines.join('');
}

/** A stream that keeps what it is given. `answer` says when and how each write ends. */
function sink(answer = (done) => done()) {
  const stream = new Writable({
    highWaterMark: 1024,
    write(chunk, _, done) {
      stream.text += chunk;
      stream.mostWaiting = Math.max(stream.mostWaiting, stream.writableLength);
      answer(done);
    },
  });
  return Object.assign(stream, { text: '', mostWaiting: 0 });
}

const failing = (code) => sink((done) => done(Object.assign(new Error(`write ${code}`), { code })));

describe('replay', () => {
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'tof2mqtt-replay-'))));
  after(() => rmSync(folder, { recursive: true }));

  /** An undefined text stands for a file that does not exist. */
  async function run(texts, stdout = sink()) {
    const files = texts.map((text, at) => join(folder, text === undefined ? 'missing.jsonl' : `${at}.jsonl`));
    texts.forEach((text, at) => text === undefined || writeFileSync(files[at], text));
    const stderr = sink();
    const code = await replay(files, { stdout, stderr });
    const lines = stdout.text.split('\n').filter(Boolean);
    return { code, errors: stderr.text, measurements: lines.map((line) => JSON.parse(line)) };
  }

  it('prints a line for each frame, each file from a fresh state', async () => {
    const { code, errors, measurements } = await run([captureOf(600, 3), captureOf(1500, 3)]);
    expect([code, errors]).to.deep.equal([0, '']);
    const statuses = measurements.map(({ objects }) => objects.map(({ status_code }) => status_code));
    expect(statuses).to.deep.equal([[], [6], [0], [], [6], [0]]);
    expect(measurements[2].objects[0].distance_mm).to.be.closeTo(600, 10);
    expect(measurements[5].objects[0].distance_mm).to.be.closeTo(1500, 20);
  });

  it("uses the capture's start time and tuning", async () => {
    const header = { startedAt: '2026-01-05T08:00:00Z', tuning: { ...DEFAULT_TUNING, signalLimitMcps: 50 } };
    const { measurements } = await run([captureOf(600, 3, header)]);
    expect(measurements[2].timestamp).to.equal('2026-01-05T08:00:00.066Z');
    expect(measurements[2].objects[0].status).to.equal('signal_fail');
  });

  it('prints the good frames of a cut capture, names the line, and fails', async () => {
    const { code, errors, measurements } = await run([captureOf(600, 5).slice(0, -40)]);
    expect([code, measurements.length]).to.deep.equal([1, 4]);
    expect(errors).to.match(/0\.jsonl, line 6: cut short or damaged/);
  });

  it('skips a frame that the bus garbled, and does not fail', async () => {
    const { code, errors, measurements } = await run([captureOf(600, 3) + frameLine(99, Buffer.alloc(83))]);
    expect([code, measurements.length]).to.deep.equal([0, 3]);
    expect(errors).to.include('line 5: skipped');
  });

  it('goes on after a missing file and one of a newer version', async () => {
    const { code, errors, measurements } = await run([undefined, '{"capture":2}\n', captureOf(600, 3)]);
    expect([code, measurements.length]).to.deep.equal([1, 3]);
    expect(errors).to.include('missing.jsonl: cannot be read: no such file').and.include('version 2');
  });

  it('waits for a slow reader', async () => {
    const stdout = sink((done) => setImmediate(done));
    await run([captureOf(600, 300)], stdout);
    await new Promise((resolve) => stdout.end(resolve));
    expect(stdout.text.match(/\n/g)).to.have.length(300);
    expect(stdout.mostWaiting).to.be.below(2048);
  });

  it('ends quietly when the reader goes away, but not when the disk is full', async () => {
    const texts = [captureOf(600, 50), captureOf(600, 50)];
    expect(await run(texts, failing('EPIPE'))).to.include({ code: 0, errors: '' });
    expect(await run(texts, failing('ENOSPC'))).to.include({
      code: 1,
      errors: 'cannot write the measurements: write ENOSPC.\n',
    });
  });
});
