import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ClipStore, MOST_CLIP_BYTES } from '../../src/storage/clips.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';

describe('the stored clips', () => {
  afterEach(cleanUp);

  it('make room by removing the oldest, and nothing that is no clip', async () => {
    const store = new ClipStore(scratchFolder());
    const text = ' '.repeat(0.4 * MOST_CLIP_BYTES);
    await store.add('a', text);
    writeFileSync(join(store.folder, '0-notes.txt'), 'mine');
    await Promise.all([store.add('b', text), store.add('c', text)]);
    expect(readdirSync(store.folder).map((name) => name.split('-').at(-1))).to.eql(['notes.txt', 'b.jsonl', 'c.jsonl']);
  });
});
