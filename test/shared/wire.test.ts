import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { itSendsStBytes } from '../support/wire.ts';

const rows = JSON.parse(
  readFileSync(new URL('../../../shared/chip/wire/configurations.json', import.meta.url), 'utf8'),
);

describe("all of ST's configurations", () => {
  it('are there', () => expect(rows).to.have.length(42));
  itSendsStBytes(rows);
});
