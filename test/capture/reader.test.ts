import { expect } from 'chai';
import fc from 'fast-check';
import { frameLine, headerLine } from '../../src/capture/format.ts';
import { MAX_DAMAGED_LINES, MAX_LINE_CHARS, readCapture } from '../../src/capture/reader.ts';
import { frameSource } from '../support/frame-source.ts';

const source = frameSource();
const header = headerLine(source.setup);
const frames = Array.from({ length: 4 }, () => source.next()).map(({ ms, bytes }) => frameLine(ms, bytes));
const capture = header + frames.join('');

async function read(text, chunkBytes = 4096) {
  const bytes = Buffer.from(text);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkBytes) chunks.push(bytes.subarray(at, at + chunkBytes));
  const entries = [];
  for await (const entry of readCapture(chunks)) entries.push(entry);
  return entries;
}

const outline = (entries) => entries.map(({ kind, line }) => (kind === 'header' ? kind : `${kind} ${line}`));

describe('readCapture', () => {
  it('gives the header and every frame', async () => {
    const entries = await read(capture);
    expect(outline(entries)).to.deep.equal(['header', 'frame 2', 'frame 3', 'frame 4', 'frame 5']);
    expect(entries[0].header).to.deep.equal(source.setup);
  });

  it('reads the same with a byte order mark, CRLF and blank lines at the end, in chunks of any size', async () => {
    const expected = await read(capture);
    const saved = `\ufeff${capture}\n\n`.replaceAll('\n', '\r\n');
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 400 }), async (chunkBytes) => {
      expect(await read(saved, chunkBytes)).to.deep.equal(expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('gives the whole frames of a capture that is cut anywhere, and names the line of the cut', async () => {
    const property = fc.asyncProperty(fc.integer({ min: header.length, max: capture.length }), async (length) => {
      const lines = capture.slice(0, length).trimEnd().split('\n');
      const expected = lines.slice(1).map((line, at) => `${line.endsWith('}') ? 'frame' : 'damage'} ${at + 2}`);
      expect(outline(await read(capture.slice(0, length)))).to.deep.equal(['header', ...expected]);
    });
    await fc.assert(property, { seed: 1 });
  });

  it('reads on past a damaged line, a corrupt frame and a line over the limit', async () => {
    const odd = ['{"ms":\0\0\n', frameLine(5, Buffer.alloc(83, 0xff)), `${'x'.repeat(3 * MAX_LINE_CHARS)}\n`];
    const entries = await read(header + odd.join('') + frames[0]);
    expect(outline(entries)).to.deep.equal(['header', 'damage 2', 'corrupt 3', 'damage 4', 'frame 5']);
    expect(entries[3].message).to.include(`longer than ${MAX_LINE_CHARS}`);
  });

  it('stops at a bad header, even one that never ends', async () => {
    function* zeros() {
      for (;;) yield Buffer.alloc(4096);
    }
    const entries = [];
    for await (const entry of readCapture(zeros())) entries.push(entry);
    expect(outline(entries)).to.deep.equal(['damage 1']);
    expect(outline(await read(frames.join('')))).to.deep.equal(['damage 1']);
  });

  it('gives up after too many damaged lines', async () => {
    const entries = await read(header + 'x\n'.repeat(1000) + frames[0]);
    expect(entries).to.have.length(MAX_DAMAGED_LINES + 2);
    expect(entries.at(-1).message).to.include('the rest is not read');
  });

  it('says that an empty file is empty', async () => {
    expect(await read('')).to.deep.equal([{ kind: 'damage', line: 1, message: 'the file is empty' }]);
  });
});
