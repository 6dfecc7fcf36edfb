import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { PAGE, withCurrentTables } from '../../scripts/reference.ts';

describe('docs/configuration.md', () => {
  it('has the tables that the schema gives (npm run docs writes them)', async () => {
    const page = readFileSync(PAGE, 'utf8');
    expect(page)
      .to.contain('| `timing_budget_ms`')
      .and.equal(await withCurrentTables(page));
  });
});
