import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const WALLS = { a: 600, b: 900, c: 1200 };
const WIRING = [{ xshut: 17, interrupt: 27 }, { xshut: 22, interrupt: 23 }, { interrupt: 24 }].map((pins, index) => ({
  ...pins,
  scene: { objects: [{ mm: Object.values(WALLS)[index] }] },
}));
const RECOVERY_MS = 3000;

// How soon readings return, and each step at which a transfer can fail, are tested in virtual time. Here the faults
// meet the real libraries, and time is told by the frames of a sensor on another bus, so a busy machine stretches it.
for (const driver of ['cdev', 'sysfs']) {
  describe(`faults of the modelled board, with ${driver} pins`, () => {
    let board, client, daemon;
    const validFrames = (name) => client.all(`${name}/frame`).filter(({ objects }) => objects[0]?.status_code === 0);

    async function expectBack() {
      const [start, counts] = [board.chips[3].frames, Object.keys(WALLS).map((name) => validFrames(name).length)];
      await until(() => Object.keys(WALLS).every((name, index) => validFrames(name).length > counts[index] + 4));
      expect((board.chips[3].frames - start) * 33).to.be.below(RECOVERY_MS);
      for (const [name, mm] of Object.entries(WALLS)) {
        await client.sees(`${name}/availability`, 'online');
        const distances = validFrames(name).flatMap(({ objects }) => objects.map((object) => object.distance_mm));
        expect(distances.filter((distance) => Math.abs(distance - mm) > 30)).to.be.empty;
      }
    }

    async function expectOnlyDisturbed(victim, inject) {
      const runsOf = () =>
        Object.keys(WALLS)
          .filter((name) => name !== victim)
          .map((name) => client.all(`${name}/frame`).filter(({ stream_count: count }) => count === 1).length);
      const before = runsOf();
      await inject(Object.keys(WALLS).indexOf(victim));
      await expectBack();
      expect(runsOf()).to.deep.equal(before);
    }

    before(async () => {
      const wiring = [...WIRING, { bus: 3, interrupt: 25 }];
      board = await startRig({ sensors: wiring });
      const { url } = await startMosquitto();
      client = await subscribe(url);
      const sensors = wiring.map((each, index) => sensorConfig('abcd'[index], each, { publish_frames: true }));
      board.failTransfers(1, { skip: 30 });
      daemon = startProgram(['--config', configFile({ mqtt: { url }, gpio: { driver }, sensors })], { env: board.env });
      await client.sees('d/availability', 'online');
      await expectBack();
    });
    after(cleanUp);

    it('survives a failed transfer at each step of the handshake', async () => {
      for (const [skip, code] of ['EREMOTEIO', 'EIO', 'ETIMEDOUT'].entries()) {
        await expectOnlyDisturbed('c', () => board.failTransfers(1, { skip, code, address: 0x30 }));
      }
    });

    for (const fault of ['dropEdges', 'corruptFrame', 'brownOut', 'freeze']) {
      it(`survives ${fault}`, async () => {
        for (const victim of ['a', 'c']) await expectOnlyDisturbed(victim, (index) => board[fault](index));
      });
    }

    it('has an unplugged sensor offline, with no distance, until it is plugged in', async () => {
      for (const victim of ['b', 'c']) {
        await expectOnlyDisturbed(victim, async (index) => {
          board.unplug(index);
          await client.sees(`${victim}/availability`, 'offline');
          await client.sees(`${victim}/state`, ({ distance_mm: mm }) => mm === null);
          board.plug(index);
        });
      }
    });

    it('survives a hung bus', async () => {
      board.hangBus(2000);
      await Promise.all([client.sees('a/availability', 'offline'), delay(2000)]);
      await expectBack();
    });

    it('polls when the interrupt wire is dead, and says so', async () => {
      await expectOnlyDisturbed('a', async (index) => {
        board.dropEdges(index, Infinity);
        await daemon.printed(/a: no interrupts come on GPIO27/);
      });
    });
  });
}
