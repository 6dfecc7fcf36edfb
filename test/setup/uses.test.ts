import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readAnswer, UNATTENDED } from '../../src/setup/dialogue.ts';
import { Draft } from '../../src/setup/draft.ts';
import { describeLiveView, offerLiveView, settleBridgeId } from '../../src/setup/network.ts';
import { offerChanges, settleUses } from '../../src/setup/uses.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';

const HOME = `sensors:
  - { name: Hall, use: door, xshut_pin: 4 }
  - { name: Porch, use: door, xshut_pin: 5 }
  - { name: Sofa, use: presence, xshut_pin: 6 } # by the window
doorways:
  - { name: Front, outer: porch, inner: Hall }
rooms:
  - { name: House, inside_of: front }
  - { name: Lounge, inside_of: [Front], sensors: [Sofa] }
`;

function draftOf(text, state = {}) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'config.yaml'), `state_dir: ${folder}\n${text}`);
  for (const [name, entries] of Object.entries(state)) {
    writeFileSync(join(folder, `${name}.json`), JSON.stringify({ version: 1, entries }));
  }
  return new Draft(join(folder, 'config.yaml'));
}

/** Types each answer, or chooses the option whose label starts with it. After the last, it only presses Enter. */
function user(...answers) {
  const warnings = [];
  const type = async (_, format, usual) => readAnswer(format, answers.shift() ?? usual);
  async function choose(_, options) {
    const start = answers.shift() ?? '';
    return options.find(({ label }) => label.startsWith(start)).value;
  }
  return {
    ...UNATTENDED,
    attended: true,
    warnings,
    say() {},
    warn: (text) => warnings.push(text),
    ask: type,
    edit: type,
    choose,
  };
}

describe('setup on an installation that has run', () => {
  afterEach(cleanUp);

  it('removes a sensor with its doorway, and a room that has nothing left', async () => {
    const [draft, dialogue] = [draftOf(HOME), user('Remove Porch')];
    await offerChanges(dialogue, draft);
    const { sensors, doorways, rooms } = draft.config();
    expect([sensors, doorways, rooms].map((list) => list.map(({ name }) => name))).to.deep.equal([
      ['Hall', 'Sofa'],
      [],
      ['Lounge'],
    ]);
    expect(dialogue.warnings.join()).to.match(/doorway Front is removed.*room House is removed/);
    expect(draft.text).to.include('# by the window');
    await offerChanges(user('Remove Sofa'), draft);
    expect(draft.config().rooms).to.deep.equal([]);
  });

  it('changes what a sensor is for, and asks what the new use needs', async () => {
    const draft = draftOf(HOME);
    await offerChanges(user('Change what Porch', 'Tank', '1000', '0', '', 'Lying'), draft);
    expect(draft.config().sensors[1].level).to.deep.equal({
      empty_mm: 1000,
      full_mm: 0,
      litres: null,
      shape: 'lying_cylinder',
    });
    await offerChanges(user('Change what Hall', '', 'Alone', 'Into', 'Study', 'Change what Porch', 'Parking'), draft);
    const { sensors, doorways } = draft.config();
    expect(sensors[1]).to.include({ use: 'parking', level: null });
    expect(doorways).to.deep.equal([{ name: 'Study', sensor: 'Hall', facing: 'inside', outer: null, inner: null }]);
  });

  it('gives a sensor no use unasked, as that takes entities away', async () => {
    const draft = draftOf('sensors: [{name: a}]');
    await settleUses(user(), draft, undefined);
    expect(draft.config().sensors[0].use).to.equal(null);
    const dialogue = { ...user(), attended: false };
    await settleUses(dialogue, draft, 'tank');
    expect(draft.config().sensors[0]).to.include({ use: 'tank', level: null });
    expect(dialogue.warnings.join()).to.include('set up its tank in the live view');
  });

  it('says so when a change from the live view outweighs the answer', async () => {
    const draft = draftOf(HOME, { settings: { 'Sofa/use': { value: 'parking', configured: 'presence' } } });
    const dialogue = user('Change what Sofa', 'Presence');
    await offerChanges(dialogue, draft);
    expect(dialogue.warnings.join()).to.include('Sofa was changed while running');
  });

  it("writes the bridge's id as it is, and none if that cannot be read", async () => {
    const state = { bridge: { bridge_id: 'first-pi' } };
    const drafts = [draftOf('', state), draftOf('bridge_id: mine', state), draftOf('')];
    mkdirSync(join(drafts[2].config().state_dir, 'bridge.json'));
    for (const draft of drafts) await settleBridgeId(user(), draft);
    expect(drafts.map((draft) => draft.config().bridge_id)).to.deep.equal(['first-pi', 'mine', null]);
  });

  it('keeps the token that the live view has, and does not show it', async () => {
    const draft = draftOf('web: {token: my-secret}');
    const made = await offerLiveView(user(), draft);
    expect(draft.config().web).to.include({ host: '0.0.0.0', token: 'my-secret' });
    expect(describeLiveView(draft.config(), made)).to.include(':8353/').and.not.include('my-secret');
  });
});
