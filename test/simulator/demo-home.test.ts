import { expect } from 'chai';
import { DEMO_CONFIG, DEMO_WIRING } from '../../src/simulator/demo-home.ts';
import { cleanUp } from '../support/cleanup.ts';
import { simulate } from '../support/simulation.ts';

describe("the demo's home", () => {
  afterEach(cleanUp);

  it('shows passes being counted, and a sitter who is held and breathes', async () => {
    const { bridge, clock } = simulate({ wiring: DEMO_WIRING, config: DEMO_CONFIG });
    const desk = () => bridge.find('desk').reading.presence;
    await clock.run(39_000);
    expect(bridge.doorways[0].counts).to.deep.equal({ count: 0, entered: 2, left: 2 });
    expect(desk()).to.include({ present: true, reason: 'breathing', motion: false });
    expect(desk().breathsPerMin).to.be.closeTo(14, 1);
  });
});
