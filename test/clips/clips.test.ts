// Every labelled clip in this folder is a test. docs/captures.md says how to add one.
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { parsed, wrongIn } from '../support/captures.ts';

const FOLDER = new URL('.', import.meta.url);

describe('labelled clips replay to their labels', () => {
  for (const name of readdirSync(FOLDER).filter((each) => !each.endsWith('.ts'))) {
    it(name, async () => {
      const bytes = readFileSync(new URL(encodeURIComponent(name), FOLDER));
      const clip = await parsed(name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
      const wrong = wrongIn(clip);
      expect(wrong.length, `frames against ${clip.header.label}, from ${wrong[0]} to ${wrong.at(-1)} ms`).to.equal(0);
    });
  }
});
