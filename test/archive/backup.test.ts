import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import { packBackup, travels, unpackBackup } from '../../src/archive/backup.ts';
import { pack, unpack } from '../../src/archive/tarball.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';

const FIRST_STATE = new URL('../data/state-v1/', import.meta.url);
const names = readdirSync(FIRST_STATE).filter((name) => travels({ name }));
const BACKUP = {
  bridgeId: 'Hall π',
  madeAt: '2026-01-05T08:00:00.000Z',
  config: Buffer.from('sensors: [{ name: Küche }]\n'),
  beside: new Map([['ca.pem', Buffer.from([0, 255, 10])]]),
  state: new Map(names.map((name) => [name, readFileSync(new URL(name, FIRST_STATE))])),
};

const faultOf = (bytes) =>
  unpackBackup(bytes).then(
    () => 'none',
    (error) => error.message,
  );

describe('a backup file', () => {
  let bytes;
  before(async () => (bytes = await packBackup(BACKUP)));
  afterEach(cleanUp);

  /** The backup with some files changed, and then with its manifest changed. */
  async function edited(changes, manifest = {}) {
    const files = await unpack(bytes);
    files.set('backup.json', JSON.stringify({ ...JSON.parse(files.get('backup.json')), ...manifest }));
    for (const [name, content] of Object.entries(changes))
      content === null ? files.delete(name) : files.set(name, content);
    return pack(files);
  }

  it('gives back all that went in, also after tar has unpacked and packed it', async () => {
    expect(await unpackBackup(bytes)).to.deep.equal(BACKUP);
    const cwd = scratchFolder();
    execFileSync('tar', ['-xz'], { cwd, input: bytes });
    expect(await unpackBackup(execFileSync('tar', ['-cz', '.'], { cwd }))).to.deep.equal(BACKUP);
    symlinkSync('config.yaml', join(cwd, 'link'));
    expect(await faultOf(execFileSync('tar', ['-cz', '.'], { cwd }))).to.equal('holds a link or a device');
  });

  it('opens as 0.2.0 wrote it', async () => {
    const { bridgeId, config, state } = await unpackBackup(
      readFileSync(new URL('../data/backup-v1.tar.gz', import.meta.url)),
    );
    expect([bridgeId, config]).to.deep.equal([BACKUP.bridgeId, BACKUP.config]);
    expect(state).to.deep.equal(BACKUP.state);
  });

  it('is refused, or is whole, after any bit has flipped, and is refused if it is cut short', async () => {
    const place = fc.nat(bytes.length - 1);
    const property = fc.asyncProperty(place, fc.nat(7), async (at, bit) => {
      expect(await faultOf(bytes.subarray(0, at))).to.match(/cut short|not a \.tar\.gz/);
      const flipped = Buffer.from(bytes);
      flipped[at] ^= 1 << bit;
      const outcome = await unpackBackup(flipped).catch((error) => error.message);
      if (typeof outcome === 'string') expect(outcome).to.match(/damaged|not a \.tar\.gz/);
      else expect(outcome).to.deep.equal(BACKUP);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  for (const [what, make, fault] of [
    ['text', () => Buffer.from('mqtt: {}'), 'is not a .tar.gz file'],
    ['a .gz of no tar', () => gzipSync('x'.repeat(2000)), 'is damaged or cut short'],
    ['one that unpacks to too much', () => gzipSync(Buffer.alloc(33 * 2 ** 20), { level: 1 }), 'limit of 32 MB'],
    ["another program's", () => edited({ 'backup.json': '{"slug":"core"}' }), 'is not a backup of tof2mqtt'],
    ['a later format', () => edited({}, { backup: 2, tof2mqtt: '9.0.0' }), 'from the newer tof2mqtt "9.0.0"'],
    ['one with no id', () => edited({}, { bridge_id: '' }), 'its backup.json is wrong'],
    ['one that lacks a file', () => edited({ 'state/counts.json': null }), 'it lacks state/counts.json'],
    ['one with a stray file', () => edited({ 'state/x.json': '{}' }), 'no part of a backup'],
    ['a path that leads out', () => edited({}, { files: ['beside/../x'] }), 'its backup.json is wrong'],
    ['a damaged state file', () => edited({ 'state/calibration.json': '{' }), 'calibration.json is damaged'],
    ['a newer state file', () => edited({ 'state/counts.json': '{"version":99}' }), 'counts.json has version 99'],
    ['an unknown state file', () => packBackup({ ...BACKUP, state: new Map([['x.json', '{}']]) }), 'does not know'],
  ]) {
    it(`is not taken from ${what}`, async () => expect(await faultOf(await make())).to.include(fault));
  }
});
