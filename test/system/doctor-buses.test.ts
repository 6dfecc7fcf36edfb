import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { bench, DESK, HALL, NAMES, SHELF } from '../support/doctor.ts';
import { startOwnRig } from '../support/rig.ts';
import { subscribe } from '../support/subscriber.ts';

/** The lines that a message says to put in config.txt. */
const configLinesIn = (text) => [...text.matchAll(/"((?:dt|core_)[^"]+)"/g)].map(([, line]) => line);
const writesTo = ({ transfers }, addresses) =>
  transfers.filter((transfer) => 'write' in transfer && addresses.includes(transfer.address));
const ownBench = (options) => bench({ start: startOwnRig, ...options });

describe('buses on a modelled Pi', () => {
  afterEach(cleanUp);

  describe('with an address that a kernel driver owns', () => {
    it('give out the next ones, and never call address 0', async () => {
      const { board, finds, startDaemon } = await bench({ told: [HALL, SHELF], rig: { kernelOwned: [0x30] } });
      await (await startDaemon()).kill('SIGKILL');
      expect(board.chips.map((chip) => chip.registers[1])).to.have.members([0x31, 0x32]);
      await finds([]);
      // With a new state_dir, the sensor without XSHUT is searched for from 0x30 up.
      await (await bench({ board, told: [HALL, SHELF] })).startDaemon();
      expect(board.transfers.filter(({ address }) => address === 0)).to.be.empty;
    });

    it('name the driver when the address is 0x29', async () => {
      const { finds, startDaemon } = await bench({ told: [{}], rig: { kernelOwned: [0x29] } });
      const complaint = /a kernel driver owns 0x29 on \/dev\/i2c-1. Take its dtoverlay line out/;
      expect(await finds([complaint])).not.to.include('Check SDA');
      await (await startDaemon([])).printed(complaint);
    });
  });

  describe('with a sensor that another program has moved', () => {
    const strangers = [
      { address: 0x20 },
      { address: 0x30 },
      { address: 0x50, bytes: Buffer.alloc(256, 'eaaa', 'hex') },
    ];

    it('let doctor find it without a write to any other chip, and both cures work', async () => {
      const { board, finds } = await ownBench({ told: [{}], rig: { strangers } });
      board.chips[0].registers[1] = 0x2b;
      await finds([
        /hall: it is at 0x2b, where another program left it. Switch its power off and on, or set "address: 0x2b"/,
      ]);
      const told = await bench({ board, told: [{ keys: { address: 0x2b } }] });
      await told.finds([]);
      await (await told.startDaemon()).kill();
      board.brownOut(0);
      await finds([]);
      expect(writesTo(board, [0x20, 0x30, 0x50])).to.be.empty;
    });

    it('list the devices that do not show what they are', async () => {
      const { board, finds } = await ownBench({ told: [{}], wired: [], rig: { strangers } });
      await finds([
        /hall: no sensor answers.*If it is the device at 0x20 or 0x30 or 0x50, switch its power off and on/,
      ]);
      expect(writesTo(board, [0x20, 0x30, 0x50])).to.be.empty;
    });
  });

  describe('that slow while the Pi idles', () => {
    it('are measured idle by doctor and by the daemon, and the lines that they give cure that', async () => {
      const rig = { name: 'Raspberry Pi 4 Model B', i2cHz: 100_000, coreClock: { idleShare: 0.4, busyMs: 2000 } };
      const { finds, startDaemon } = await ownBench({ told: [HALL, DESK], rig });
      const complaint =
        /bus 1: it is too slow: about 40 kHz, and the sensors need 218 %.*core_freq_fixed.* to 80 or more/;
      const configTxt = configLinesIn(await finds([complaint]));
      const daemon = await startDaemon();
      await daemon.printed(complaint);
      await daemon.kill();

      const cured = await ownBench({ told: [HALL, DESK], rig: { ...rig, configTxt } });
      expect(await cured.finds([])).to.match(/ok +bus 1: it runs at about 400 kHz/);
    });
  });

  describe('get advice that names only what exists', () => {
    const SOFTWARE = '300000002.i2c';

    it('for a slow bus that i2c-gpio makes', async () => {
      const rig = { i2cHz: 100_000, adapters: { 3: SOFTWARE } };
      const { finds } = await ownBench({ told: [{ bus: 3 }], settings: { timing_budget_ms: 12 }, rig });
      const stdout = await finds([
        /",i2c_gpio_delay_us=1" at the end of its "dtoverlay=i2c-gpio" line.* to 16 or more/,
      ]);
      expect(stdout).not.to.match(/baudrate|core_freq/);
    });

    it('for a multiplexer on a bus that its overlay cannot name', async () => {
      const told = [{ bus: 3 }, { bus: 6 }, { bus: 7 }];
      const rig = { adapters: { 3: SOFTWARE }, strangers: told.map(({ bus }) => ({ bus, address: 0x70 })) };
      const { finds } = await ownBench({ told, wired: [], rig });
      const moved = /move the multiplexer to the Pi's own bus 1.*addr=0x70" in/;
      await finds([moved, /put "dtoverlay=i2c-mux,pca9548,addr=0x70,i2c6"/, moved]);
    });

    const troubled = (rig = {}) =>
      ownBench({
        told: [{ bus: 1 }, { bus: 3 }, { bus: 5 }],
        wired: [{ bus: 1 }],
        settings: { timing_budget_ms: 8 },
        rig: { i2cHz: 100_000, strangers: [{ bus: 3, address: 0x70 }], ...rig },
      });

    it('on Home Assistant OS', async () => {
      const env = { SUPERVISOR_TOKEN: 'token' };
      const partition = /config.txt on the hassos-boot partition/;
      const outputs = [
        await (await troubled()).finds([/i2c-5 is not enabled/, partition, partition], env),
        await (await ownBench({ told: [{}], rig: { kernelOwned: [0x29] } })).finds([partition], env),
      ];
      expect(outputs.join()).not.to.match(/\/boot|sudo|raspi-config|i2cdetect/);
    });

    it('on a board that is no Pi', async () => {
      const { finds } = await troubled({ name: 'Radxa ROCK 3A' });
      const stdout = await finds([/i2c-5 does not exist/, /device tree as a PCA9548/, /too slow.* to 16 or more/]);
      expect(stdout).not.to.match(/config.txt|dtoverlay|dtparam|raspi-config/);
    });
  });

  describe('behind a multiplexer', () => {
    const onChannels = (count) =>
      Array.from({ length: count }, (_, channel) => ({ channel, scene: { objects: [{ mm: 500 + 200 * channel }] } }));

    it('are noticed by doctor and the daemon, whose steps lead to readings', async () => {
      const [wired, rig] = [[{ channel: 2 }], { multiplexer: 0x71 }];
      const { board, finds, startDaemon } = await ownBench({ told: [{}], wired, rig });
      const complaint = /hall: .*0x71 looks like a multiplexer.*dtoverlay=i2c-mux,pca9548,addr=0x71/;
      const configTxt = configLinesIn(await finds([complaint]));
      await (await startDaemon([])).printed(complaint);
      expect(writesTo(board, [0x71])).to.be.empty;

      const rebooted = await ownBench({ told: [{}], wired, rig: { ...rig, configTxt } });
      await rebooted.finds([/hall: .*are buses 22, 23, 24, 25, 26, 27, 28, 29. Set bus to/]);
      await (await bench({ board: rebooted.board, told: [{ bus: 24 }] })).startDaemon();
    });

    it('are not suspected for a barometer', async () => {
      const strangers = [{ address: 0x76, bytes: Buffer.alloc(256).fill(0x60, 0xd0, 0xd1) }];
      const { finds } = await ownBench({ told: [{}], wired: [], rig: { strangers } });
      expect(await finds([/hall: no sensor answers/])).not.to.include('multiplexer');
    });

    const overlay = 'dtoverlay=i2c-mux,pca9548,addr=0x70,base=30';
    const buses = (count) => onChannels(count).map(({ channel }) => ({ bus: 30 + channel }));

    it('have their load counted together', async () => {
      const rig = { multiplexer: 0x70, configTxt: [overlay], i2cHz: 100_000 };
      const { finds, startDaemon } = await ownBench({ told: buses(3), wired: onChannels(3), rig });
      const complaint =
        /bus 1: it is too slow: about 100 kHz, and the sensors on all its channels need 131 %.*i2c_arm_baudrate/;
      await finds([complaint]);
      await (await startDaemon()).printed(complaint);
    });

    it('clash with a sensor before it', async () => {
      const rig = { multiplexer: 0x70, configTxt: [overlay] };
      const { startDaemon } = await ownBench({ told: [{ bus: 30 }, {}], wired: [{ channel: 0 }, {}], rig });
      await (await startDaemon([])).printed(/desk is on bus 1 itself.*Move it to a channel of its own/);
    });

    it('carry eight sensors with no XSHUT wires, as the manual has them', async () => {
      const rig = { multiplexer: 0x70, configTxt: [overlay, 'dtparam=i2c_arm_baudrate=400000', 'core_freq_fixed=1'] };
      const settings = { timing_budget_ms: 50 };
      const { url, startDaemon } = await ownBench({ told: buses(8), wired: onChannels(8), settings, rig });
      const client = await subscribe(url);
      await startDaemon();
      for (const [index, name] of NAMES.entries()) {
        await client.sees(`${name}/state`, ({ distance_mm: mm }) => Math.abs(mm - 500 - 200 * index) < 30);
      }
    });
  });
});
