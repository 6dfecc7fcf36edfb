import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { published } from '../support/published.ts';
import { wall } from '../support/simulation.ts';

const start = (plain_topics) =>
  published({
    settings: { zones: [{ name: 'Spüle/#', max_mm: 500 }] },
    config: { mqtt: { plain_topics }, rooms: [{ name: 'den', sensors: ['a'] }] },
  });
const plainTopics = (topics) => [...new Set(topics.filter((topic) => topic.includes('/value/')))];

describe('plain topics', () => {
  afterEach(cleanUp);

  it('carry the values of the state, bare', async () => {
    const { bridge, clock, text, on, setScene, messages, publishers } = start(true);
    await clock.run(7000);
    expect(['presence', 'presence_distance_mm'].map((field) => text(`a/value/${field}`))).to.deep.equal([
      'false',
      'null',
    ]);
    setScene(wall(300));
    await clock.run(2000);
    await bridge.counting.flush();
    expect(text('a/value/distance_mm')).to.equal(`${on('a/state').at(-1).distance_mm}`);
    expect(Number(text('a/value/distance_mm'))).to.be.closeTo(300, 20);
    for (const topic of ['a/value/presence', 'a/value/zones/spule', 'room/den/value/occupied']) {
      expect(text(topic), topic).to.equal('true');
    }
    expect(text('room/den/value/count')).to.equal('1');
    const sent = plainTopics(messages.map(({ topic }) => `t/b/${topic}`)).filter((topic) => !topic.includes('/room/'));
    expect(plainTopics(publishers[0].retainedTopics)).to.have.members(sent);
  });

  it('are sent for a zone that is removed and made again', async () => {
    const { clock, text, messages, sensors } = start(true);
    await clock.run(7000);
    sensors[0].set('remove_zone', 'Spüle/#');
    await clock.run(100);
    messages.length = 0;
    sensors[0].set('add_zone', { name: 'Spüle/#', max_mm: 400 });
    await clock.run(100);
    expect(text('a/value/zones/spule')).to.equal('false');
  });

  it('do not exist unless they are asked for', async () => {
    const { clock, messages, publishers } = start(false);
    await clock.run(1000);
    expect(plainTopics([...messages.map(({ topic }) => topic), ...publishers[0].retainedTopics])).to.be.empty;
  });
});
