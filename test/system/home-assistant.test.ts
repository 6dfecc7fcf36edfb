import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { describeControls } from '../home-assistant/controls.ts';
import { describeEntities } from '../home-assistant/entities.ts';
import { startHome } from '../home-assistant/home.ts';
import { describeLifecycle } from '../home-assistant/lifecycle.ts';
import { describeRecipes } from '../home-assistant/recipes.ts';
import { describeUses } from '../home-assistant/uses.ts';
import { cleanUp } from '../support/cleanup.ts';

// Home Assistant is slow to start, so these tests share one, and each goes on from where the last one ended.
describe('the built bridge in a real Home Assistant', function () {
  this.timeout(240_000);
  this.slow(30_000);
  const home = {} as Awaited<ReturnType<typeof startHome>>;

  // Each modelled board stays until the end, and listens for the exit.
  before(() => void process.setMaxListeners(20));
  before(async () => Object.assign(home, await startHome()));
  afterEach('nothing is in its log', () => expect(home.ha.warnings.join('\n')).to.equal(''));
  after(cleanUp);

  it('is the version that the docs name', () => {
    const docs = readFileSync(new URL('../../docs/home-assistant.md', import.meta.url), 'utf8');
    expect(docs).to.include(`Home Assistant ${home.ha.version}`);
  });

  describeEntities(home);
  describeControls(home);
  describeLifecycle(home);
  describeUses(home);
  describeRecipes(home);
});
