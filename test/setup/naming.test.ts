import { join } from 'node:path';
import { expect } from 'chai';
import { UNATTENDED } from '../../src/setup/dialogue.ts';
import { Draft } from '../../src/setup/draft.ts';
import { nameSensors, WaveWatcher } from '../../src/setup/naming.ts';
import { enterWiring } from '../../src/setup/wiring.ts';
import { SimulatedBoard } from '../../src/simulator/board.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { wall, wiringOf } from '../support/simulation.ts';
import { VirtualClock } from '../support/virtual-clock.ts';

describe('naming sensors', () => {
  afterEach(cleanUp);

  it('goes by a wave, by a list when none comes, and by what is left', async () => {
    const [clock, wiring, folder] = [new VirtualClock(), wiringOf(3), scratchFolder()];
    const board = new SimulatedBoard(wiring, clock);
    const draft = new Draft(join(folder, 'config.yaml'));
    draft.set(['state_dir'], folder);
    const found = wiring.map(({ xshut, interrupt }) => ({ bus: 1, xshut_pin: xshut, interrupt_pin: interrupt }));
    const { added } = enterWiring(draft, found, []);
    for (const place of added) draft.set(['sensors', place, 'timing_budget_ms'], 200);

    const names = ['Waved', 'Chosen', 'Left'];
    const dialogue = {
      ...UNATTENDED,
      attended: true,
      say() {},
      ask: async () => names.shift(),
      flash: (line) => line.includes('Waved') && board.sensors[1].setScene(wall(150)),
      choose: async (_, options) => options.find(({ label }) => label.includes('GPIO8')).value,
    };
    let done = false;
    const naming = nameSensors({ dialogue, board, clock, stop: new AbortController().signal }, draft, added);
    void naming.finally(() => (done = true));
    await clock.until(() => done, 60_000);
    expect(draft.config().sensors.map(({ name }) => name)).to.deep.equal(['Left', 'Waved', 'Chosen']);
  });
});

function wavedAt(resting, ...looks) {
  const watcher = new WaveWatcher(resting);
  return looks.map((look) => watcher.look(look)).at(-1);
}
const held = (look) => [look, look, look];

describe('a wave', () => {
  it('goes to the nearest of the sensors that see it', () => {
    expect(wavedAt([Infinity, 900], ...held([150, 900]))).to.equal(0);
    expect(wavedAt([900, 900], ...held([260, 140]))).to.equal(1);
  });

  it('is not a shelf that was there before, someone across the room, or a single frame', () => {
    expect(wavedAt([120, 2000], ...held([110, 2000]))).to.equal(undefined);
    expect(wavedAt([120, 2000], ...held([110, 200]))).to.equal(1);
    expect(wavedAt([2000, 2000], ...held([700, 2000]))).to.equal(undefined);
    expect(wavedAt([900, 900], [100, 900], [900, 900], [100, 900], [100, 900])).to.equal(undefined);
  });
});
