import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { TYPICAL_PART } from '../../src/simulator/part.ts';
import { characteriseRefSpads } from '../../src/vl53l3cx/ref-spads.ts';
import { itSendsStBytes, tappedChip } from '../support/wire.ts';

const read = (name) => readFileSync(new URL(`../data/wire/${name}`, import.meta.url), 'utf8');
const transfersAfter = (text, heading) =>
  text
    .split('\n\n')
    .find((block) => block.startsWith(heading))
    .split('\n')
    .filter((line) => /^(read|write) /.test(line));

describe('the bytes on the wire', () => {
  itSendsStBytes(JSON.parse(read('configurations.json')));

  it("reads the unique id as ST's driver does", async () => {
    const { boot, lines } = tappedChip();
    const { part } = await boot();
    const theirs = transfersAfter(read('ranging.txt'), '> read the unique id');
    expect(lines.slice(-theirs.length)).to.deep.equal(theirs);
    expect(part.uid).to.equal('5f3a91c200c4e7a1');
  });

  const found = { count: 9, location: 1, map: 'f7fdffef7f0b' };
  for (const [ending, status, refSpads, number] of [
    ['ok', 9, found, undefined],
    ['not-enough', 14, undefined, -28],
    ['rate-too-high', 15, { count: 5, location: 3, map: 'fbffdfffff07' }, -29],
    ['rate-too-low', 16, found, -30],
  ]) {
    it(`calibrates reference SPADs as ST's driver does: ${ending}`, async () => {
      const { boot, during, clock } = tappedChip({ refSpad: { ...TYPICAL_PART.refSpad, status } });
      const device = await boot();
      let result;
      const ours = await during(async () => (result = await characteriseRefSpads(device, clock)));
      expect(ours).to.deep.equal(transfersAfter(read('refspad.txt'), `# ${ending}`));
      expect(result.refSpads).to.deep.equal(refSpads);
      expect(result.warning?.number).to.equal(number);
    });
  }
});
