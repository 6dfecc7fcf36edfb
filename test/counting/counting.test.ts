import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wall, wiringOf } from '../support/simulation.ts';

const FRONT = { name: 'front', sensor: 'a', facing: 'inside' };
const BACK = { name: 'Back door', outer: 'a', inner: 'b' };
const AWAY = { objects: [{ mm: [[0, 500], [1500, 1500]], reflectance: 0.4, fill: 0.4 }, { mm: 2200 }] }; // prettier-ignore

function home(config, earlier = {}) {
  const wiring = wiringOf(2).map((each) => ({ ...each, scene: wall(2200) }));
  const run = simulate({ wiring, config, settings: { timing_budget_ms: 100 }, ...earlier });
  const { counting } = run.bridge;
  return {
    ...run,
    counting,
    names: () => counting.counters.map(({ name }) => name),
    async walk() {
      await run.clock.run(2000);
      run.board.sensors[0].setScene(AWAY);
      await run.clock.run(4500);
      await counting.flush();
    },
    async again(changed = config) {
      await run.stop();
      return home(changed, { clock: run.clock, board: run.board, stateDir: run.stateDir });
    },
  };
}

describe('doorways and rooms that are changed while running', () => {
  afterEach(cleanUp);

  it('count at once, reversed too, and tell of each change and walk', async () => {
    const { counting, walk, sensors, clock } = home({});
    const heard = [];
    counting.on('changed', () => heard.push('changed')).on('walk', (_, { outcome }) => heard.push(outcome));
    counting.addDoorway(FRONT);
    await walk();
    counting.reverseDoorway('FRONT');
    await walk();
    expect(counting.doorways[0].counts).to.deep.equal({ count: 0, entered: 1, left: 1 });
    expect(sensors.map(({ reading }) => 'blocked' in (reading.beam ?? {}))).to.deep.equal([true, false]);
    counting.removeDoorway('front');
    await clock.run(300);
    expect(sensors[0].reading.beam).to.equal(undefined);
    expect(heard).to.deep.equal(['changed', 'entered', 'changed', 'left', 'changed']);
  });

  it("are stored on top of the file's, until the file says something new", async () => {
    const first = home({ doorways: [FRONT], rooms: [{ name: 'hall', sensors: 'b' }] });
    first.counting.reverseDoorway('front');
    first.counting.addDoorway(BACK);
    first.counting.removeRoom('hall');
    first.counting.addRoom({ name: 'den', inside_of: ['back_door'] });
    first.counting.changeRoom('den', { expire_after_s: 60 });
    const second = await first.again();
    expect(second.names()).to.deep.equal(['front', 'Back door', 'den']);
    expect(second.counting.doorways[0].config.facing).to.equal('outside');
    expect(second.counting.rooms[0].config.expire_after_s).to.equal(60);
    const third = await second.again({
      doorways: [{ ...FRONT, sensor: 'b' }],
      rooms: [{ name: 'hall', sensors: 'a' }],
    });
    expect(third.names()).to.deep.equal(['front', 'Back door', 'hall', 'den']);
    expect(third.counting.doorways[0].config).to.include({ sensor: 'b', facing: 'inside' });
    expect(third.log.lines.join()).to.include('the doorway "front" is left out');
  });

  it('are refused with the cause, and nothing changes', () => {
    const { counting, names } = home({ doorways: [FRONT], rooms: [{ name: 'hall', inside_of: 'front' }] });
    for (const [method, value, cause] of [
      ['addDoorway', 'front', 'a doorway is JSON'],
      ['addDoorway', { ...BACK, name: 'Front' }, 'called "Front" already'],
      ['addDoorway', { ...BACK, inner: 'z' }, 'inner "z" is no sensor'],
      ['addRoom', { name: 'den' }, 'has nothing to count with'],
      ['reverseDoorway', 'frnt', 'Did you mean front?'],
      ['removeDoorway', 'front', 'the room "hall" counts with this doorway'],
      ['removeRoom', 7, 'goes by its name'],
    ]) {
      expect(() => counting[method](value)).to.throw(cause);
    }
    expect(names()).to.deep.equal(['front', 'hall']);
  });

  it('add no listener to a sensor, up to their limit', () => {
    const { counting, sensors } = home({ doorways: [FRONT] });
    const before = sensors[0].listenerCount('reading');
    const add = (name) => counting.addRoom({ name, inside_of: 'front', sensors: 'a' });
    for (let room = 0; room < 16; room++) add(`r${room}`);
    expect(() => add('more')).to.throw('16 rooms, which is the limit');
    expect(sensors[0].listenerCount('reading')).to.equal(before);
  });

  it('give a room and its door one count, which outlasts the room', async () => {
    const { counting, walk } = home({ doorways: [FRONT] });
    const counts = () => counting.counters.map(({ storedCounts }) => storedCounts.count);
    counting.doorways[0].correct(2);
    counting.addRoom({ name: 'hall', inside_of: 'front' });
    await walk();
    expect(counts()).to.deep.equal([3, 3]);
    for (const [index, counter] of counting.counters.entries()) {
      counter.correct(index + 5);
      await counting.flush();
      expect(counts()).to.deep.equal([index + 5, index + 5]);
    }
    counting.removeRoom('hall');
    await counting.flush();
    expect(counts()).to.deep.equal([6]);
  });

  it('tell of a count only once it is on disk', async () => {
    const { counting, walk, stateDir } = home({ doorways: [FRONT], rooms: [{ name: 'hall', inside_of: 'front' }] });
    const onDisk = (file) => JSON.parse(readFileSync(join(stateDir, file), 'utf8')).entries;
    const [doorway, room] = counting.counters;
    const seen = [];
    doorway.on('passed', () => seen.push(onDisk('counts.json').front.entered));
    room.on('counts', () => seen.push(onDisk('rooms.json').hall));
    await walk();
    room.correct(4);
    expect(room.storedCounts.count).to.equal(1);
    await counting.flush();
    expect(seen).to.deep.equal([1, 1, 4]);
  });
});
