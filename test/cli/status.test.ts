import { expect } from 'chai';
import { statusText } from '../../src/cli/status.ts';
import { ownerOf } from '../../src/control/operations.ts';
import { VERSION } from '../../src/text/version.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate, wiringOf } from '../support/simulation.ts';

describe('status', () => {
  afterEach(cleanUp);

  it('gives a line to each sensor, doorway and room', async () => {
    const { bridge, sensors, board, clock, allOnline } = simulate({
      wiring: wiringOf(4),
      config: { doorways: [{ name: 'hall', outer: 'c', inner: 'd' }], rooms: [{ name: 'den', inside_of: ['hall'] }] },
    });
    await allOnline();
    sensors[0].runCommand('add_zone', { name: 'door', min_mm: 100, max_mm: 400 });
    sensors[1].runCommand('use', 'tank');
    sensors[1].runCommand('level', { empty_mm: 1400, full_mm: 400, litres: 200 });
    sensors[2].runCommand('ranging', false);
    board.sensors[3].plug(false);
    bridge.rooms[0].correct(2);
    await clock.run(12_000);
    const lines = statusText(await ownerOf(bridge, clock)('readings', {})).split('\n');
    expect(lines).to.have.length(7);
    expect(lines[0]).to.equal(`tof2mqtt ${VERSION} runs as test, and is not connected to the broker.`);
    expect(lines[1]).to.match(/^a {13}distance (59|60)\d mm, presence off, zone door off$/);
    expect(lines[2]).to.match(/^b +distance (89|90)\d mm, level (49|50)[\d.]* % \((9[89]|10[01])[\d.]* l\)$/);
    expect(lines[3]).to.match(/^c +not ranging$/);
    expect(lines[4]).to.match(/^d +offline \(no answer/);
    expect(lines.slice(5)).to.deep.equal(['doorway hall  count 2', 'room den      count 2']);
  });
});
