import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { StateFile } from '../../src/storage/state-file.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startProcess } from '../support/program.ts';

describe('a state file', () => {
  let folder, path, warnings;
  const open = (more = {}) =>
    new StateFile(folder, { file: 'a.json', version: 1, isEntry: Number.isInteger, ...more }, (text) =>
      warnings.push(text),
    );
  beforeEach(() => {
    folder = scratchFolder();
    [path, warnings] = [join(folder, 'a.json'), []];
  });
  afterEach(cleanUp);

  it('keeps entries of any name, with its version', async () => {
    const file = open();
    file.set('__proto__', 1);
    file.set('gone', 2);
    file.set('gone', undefined);
    await file.flush();
    expect(JSON.parse(readFileSync(path, 'utf8')).version).to.equal(1);
    expect(['__proto__', 'gone', 'constructor'].map((key) => open().get(key))).to.deep.equal([1, undefined, undefined]);
    expect(warnings).to.be.empty;
  });

  for (const [content, precious, message] of [
    ['{"version":2,"entries":{}}', false, /version 2, from a newer/],
    ['{"version":1,"entr', true, /damaged/],
    ['', true, /damaged/],
    ['{"version":1,"entries":{"a":"x"}}', true, /damaged/],
  ]) {
    it(`reports ${content || 'an empty file'} and never overwrites it`, async () => {
      writeFileSync(path, content);
      const file = open({ precious });
      file.set('b', 1);
      await file.flush();
      expect(await file.commit('c', 1).catch(String)).to.match(message);
      expect(warnings.join()).to.match(message);
      expect(readFileSync(path, 'utf8')).to.equal(content);
    });
  }

  it('opens an earlier version whole, and writes it as the present one', async () => {
    writeFileSync(path, '{"version":1,"entries":{"a":7}}');
    await open({ version: 2, since: 1 }).commit('b', 8);
    expect(JSON.parse(readFileSync(path, 'utf8'))).to.deep.equal({ version: 2, entries: { a: 7, b: 8 } });
    expect(warnings).to.be.empty;
  });

  it('sets a damaged file aside if its content can be had again', async () => {
    writeFileSync(path, 'null');
    await open().commit('a', 1);
    expect([readFileSync(`${path}.damaged`, 'utf8'), open().get('a')]).to.deep.equal(['null', 1]);
  });

  it('warns once while it cannot write, and writes everything when it can again', async () => {
    const file = open();
    mkdirSync(join(`${path}.draft`, 'in the way'), { recursive: true });
    for (const value of [1, 2, 3]) {
      file.set('a', value);
      await file.flush();
    }
    expect(await file.commit('b', 1).catch(String)).to.contain('cannot be written');
    expect([warnings.length, file.get('a'), file.get('b')]).to.deep.equal([1, 3, undefined]);
    rmSync(`${path}.draft`, { recursive: true });
    await file.flush();
    expect(open().get('a')).to.equal(3);
    expect(readdirSync(folder)).to.deep.equal(['a.json']);
  });

  it('is whole at every moment of a write, and after a kill in the middle of one', async () => {
    const writer = `import { writeAtomically } from ${JSON.stringify(new URL('../../dist/storage/atomic-write.js', import.meta.url))};
      for (let n = 0; ; n++) {
        await writeAtomically(process.argv[1], JSON.stringify({ version: 1, entries: { a: n } }).padStart(1e6));
        console.log('written');
      }`;
    const child = startProcess(process.execPath, ['--input-type=module', '-e', writer, path]);
    await child.printed(/written/);
    for (let value = 0; value < 10; value = open().get('a')) expect(warnings).to.be.empty;
    await child.kill('SIGKILL');
    const file = open();
    expect(file.get('a')).to.be.at.least(10);
    await file.commit('a', -1);
    expect(open().get('a')).to.equal(-1);
  });
});
