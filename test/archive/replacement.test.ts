import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Replacement } from '../../src/archive/replacement.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';

describe('replacing several files', () => {
  let folder, replacement;
  const at = (name) => join(folder, name);
  const contents = () => Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(at(name), 'utf8')]));

  beforeEach(() => {
    [folder, replacement] = [scratchFolder(), new Replacement()];
    for (const name of ['changed', 'removed']) writeFileSync(at(name), 'old');
    symlinkSync('changed', at('link'));
    replacement.put(at('link'), 'new', { mode: 0o640 });
    replacement.put(at('added'), 'new', { mode: 0o600 });
    for (const name of ['removed', 'absent']) replacement.put(at(name), undefined, { mode: 0 });
  });
  afterEach(cleanUp);

  it('keeps them all, writes through a link, and leaves nothing else', () => {
    replacement.keep();
    expect(contents()).to.deep.equal({ added: 'new', changed: 'new', link: 'new' });
    expect(lstatSync(at('link')).isSymbolicLink()).to.equal(true);
    expect(statSync(at('changed')).mode & 0o777).to.equal(0o640);
  });

  it('puts them all back after one has failed', () => {
    const inTheWay = join(scratchFolder(), 'folder');
    mkdirSync(inTheWay);
    expect(() => replacement.put(inTheWay, 'new', { mode: 0o600 })).to.throw(
      'cannot be written: it is not a plain file',
    );
    replacement.undo();
    expect(contents()).to.deep.equal({ changed: 'old', link: 'old', removed: 'old' });
  });
});
