import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { cleanUp, defer, scratchFolder } from '../support/cleanup.ts';
import { bench, DESK, HALL, SHELF } from '../support/doctor.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { runProgram, startProcess } from '../support/program.ts';
import { startOwnRig } from '../support/rig.ts';
import { freePort } from '../support/wait.ts';

function refusing(board, env) {
  const library = join(scratchFolder(), 'refuse.so');
  const source = fileURLToPath(new URL('../doctor/refuse.c', import.meta.url));
  execFileSync('cc', ['-shared', '-fPIC', '-o', library, source, '-ldl']);
  return { LD_PRELOAD: `${library}:${board.env.LD_PRELOAD}`, ...env };
}

const finds = async (options, patterns) => (await bench(options)).finds(patterns);

describe('tof2mqtt doctor on a modelled Pi', () => {
  afterEach(cleanUp);

  describe('on a sound board', () => {
    for (const [model, driver] of [
      ['pi4', 'sysfs'],
      ['pi5', 'cdev'],
    ]) {
      it(`finds nothing on a ${model} with ${driver}, also after kill -9, and leaves it fit for the daemon`, async () => {
        const { board, stateDir, finds, startDaemon } = await bench({ rig: { model }, config: { gpio: { driver } } });
        const stdout = await finds([]);
        expect(stdout).to.match(/ok +hall: VL53L3CX \w{16} ranges, XSHUT on GPIO17, interrupts on GPIO27/);
        expect(stdout).to.match(/ok +bus 1: it runs at/);
        expect(existsSync(stateDir)).to.equal(false);

        await (await startDaemon()).kill('SIGKILL');
        expect(board.chips.map((chip) => chip.registers[1])).to.have.members([0x30, 0x31, 0x32]);
        expect(await finds([])).to.match(/ok +shelf: .*interrupts on GPIO24/);
        expect(board.chips.map((chip) => chip.running)).to.deep.equal([undefined, undefined, undefined]);
        expect((await startDaemon()).output.stdout).not.to.match(/ignores its XSHUT|is in use/);
      });
    }

    it('passes a VL53L1X with a word of caution, also beside the daemon', async () => {
      const told = [{ ...HALL, part: { moduleType: 0xcc }, keys: { roi: { left: 4, top: 11, right: 11, bottom: 4 } } }];
      const { finds, startDaemon } = await bench({ start: startOwnRig, told });
      const caveat = /ok +hall: ST does not support this use of a VL53L1X or VL53L1CB, and we have not tried it/;
      expect(await finds([]))
        .to.match(/ok +hall: VL53L1X or VL53L1CB \w{16} ranges/)
        .and.match(caveat)
        .and.match(/its lens makes its roi a part of the view/);
      await startDaemon();
      expect(await finds([])).to.match(caveat);
    });

    it('finds the default sensor, and sensors on two buses', async () => {
      expect(await finds({ told: [], wired: [{}] }, [])).to.match(/ok +sensor: .*polled/);
      expect(await finds({ told: [HALL, { ...DESK, bus: 3 }] }, [])).to.match(/ok +bus 3: it runs at/);
    });
  });

  describe('with buses and pins', () => {
    it('finds I2C not enabled, and checks the other bus', async () => {
      const stdout = await finds({ told: [HALL, { ...DESK, bus: 0 }], wired: [HALL] }, [
        /i2c-0 does not exist. Enable I2C with "sudo raspi-config/,
      ]);
      expect(stdout)
        .to.match(/ok +hall/)
        .and.match(/unchecked desk/);
    });

    it('finds missing permissions', async () => {
      const { board, finds } = await bench({ told: [HALL], rig: { gpio: 'cdev' } });
      await finds([/i2c-1 is closed to this user.*usermod -aG i2c/], refusing(board, { REFUSED_PATH: '/dev/i2c-' }));
      await finds(
        [/gpiochip0 is closed to this user.*usermod -aG gpio/],
        refusing(board, { REFUSED_PATH: '/dev/gpiochip' }),
      );
    });

    it('finds a pin in use', async () => {
      const { board, finds } = await bench();
      const module = new URL('../../dist/hardware/gpio-cdev.js', import.meta.url);
      const script = `await (await import('${module}')).openCdevGpio().output(22); console.log('held'); setInterval(() => {}, 1e6)`;
      await startProcess(process.execPath, ['--input-type=module', '-e', script], { env: board.env }).printed(/held/);
      expect(await finds([/GPIO22 is in use.*gpioinfo/])).to.match(/unchecked desk/);
    });

    it("finds a pin that is the bus's own", () =>
      finds({ told: [{ xshut: 2, interrupt: 3 }], wired: [{}] }, [
        /GPIO2, the xshut_pin of hall, is the SDA line/,
        /GPIO3, the interrupt_pin of hall, is the SCL line/,
      ]));

    it('gives up on a bus that is stuck', async () => {
      const { board, finds } = await bench();
      board.hangBus(600_000);
      await finds([/bus 1: .*the bus is stuck. Check SDA and SCL/]);
    });

    it('finds a slow bus, and passes one that suffices', async () => {
      const rig = { i2cHz: 100_000 };
      await finds({ rig }, [/too slow: about 100 kHz.*"dtparam=i2c_arm_baudrate=400000".*or set .* to 48 or more/]);
      await finds({ rig, settings: { timing_budget_ms: 48 } }, []);
    });

    it('asks for longer budgets when 400 kHz is not enough', () =>
      finds({ settings: { timing_budget_ms: 8 } }, [/too slow.*no faster: set each timing_budget_ms to 12 or more/]));
  });

  describe('with sensors and wires', () => {
    it('finds a wrong part', async () => {
      const { board, finds } = await bench();
      const chip = board.chips[1];
      const read = chip.read.bind(chip);
      chip.read = (index, ...rest) => (index === 0x010f ? Buffer.from('eeaa', 'hex') : read(index, ...rest));
      await finds([/desk: .* is an unknown device.*Replace it/]);
    });

    const cases = {
      'no sensor': [{ told: [], wired: [] }, /sensor: no sensor answers on \/dev\/i2c-1. Check its power/],
      'one sensor missing': [{ wired: [HALL, SHELF] }, /desk: no sensor answers .* after raising GPIO22/],
      'a stranger at 0x29': [{ told: [], wired: [{ part: { modelId: 0xee } }] }, /device at 0x29.* is no VL53L3CX/],
      'a mode that the part lacks': [
        { told: [{ part: { modelId: 0xeb } }], settings: { distance_mode: 'short' } },
        /hall: a VL53L4CX or VL53L4CD has no short distance mode/,
      ],
      'a sensor that is not configured': [{ told: [HALL], wired: [HALL, {}] }, /not in the configuration .* at 0x29/],
      'a loose XSHUT wire': [{ wired: [HALL, { interrupt: 23 }, SHELF] }, /desk: it stays on while GPIO22 is low/],
      'a loose XSHUT wire of a polled sensor': [
        { told: [HALL, { xshut: 22 }], wired: [HALL, {}] },
        /desk: it stays on while GPIO22 is low/,
      ],
      'a loose interrupt wire': [{ wired: [{ xshut: 17 }, DESK, SHELF] }, /hall: no interrupt comes on GPIO27/],
      'a loose interrupt wire with no pull-up': [
        { wired: [{ xshut: 17 }, DESK, SHELF], rig: { gpio: 'sysfs' } },
        /hall: no interrupt comes on GPIO27/,
      ],
      'swapped interrupt wires': [
        { wired: [{ xshut: 17, interrupt: 23 }, { xshut: 22, interrupt: 27 }, SHELF] },
        /hall: .*Either the interrupt wires on GPIO27 and GPIO23 are swapped, or the XSHUT wires on GPIO17 and GPIO22/,
        /desk: it interrupts on GPIO27.*look the same/,
      ],
      'swapped XSHUT wires with one interrupt wire': [
        { told: [HALL, { xshut: 22 }], wired: [{ xshut: 22, interrupt: 27 }, { xshut: 17 }] },
        /hall: no interrupt comes on GPIO27/,
        /desk: it interrupts on GPIO27.*XSHUT wires on GPIO22 and GPIO17 are swapped/,
      ],
      'XSHUT wires swapped between buses': [
        {
          told: [HALL, { ...DESK, bus: 3 }],
          wired: [
            { ...HALL, xshut: 22 },
            { ...DESK, bus: 3, xshut: 17 },
          ],
        },
        /hall: GPIO17 wakes a sensor on \/dev\/i2c-3/,
        /desk: GPIO22 wakes a sensor on \/dev\/i2c-1/,
      ],
      'XSHUT and interrupt exchanged': [
        { wired: [{ xshut: 27, interrupt: 17 }, DESK, SHELF] },
        /hall: its XSHUT wire is on GPIO27.*Exchange the wires on GPIO17 and GPIO27/,
      ],
      'XSHUT and interrupt exchanged on every sensor': [
        {
          told: [HALL, DESK],
          wired: [
            { xshut: 27, interrupt: 17 },
            { xshut: 23, interrupt: 22 },
          ],
        },
        /hall: its XSHUT wire is on GPIO27/,
        /desk: its XSHUT wire is on GPIO23/,
      ],
    };
    for (const [name, [options, ...patterns]] of Object.entries(cases)) {
      it(`finds ${name}`, () => finds(options, patterns));
    }

    it('finds a loose XSHUT wire of a sensor that the daemon has moved out of the way', async () => {
      const { finds, startDaemon } = await bench({ told: [HALL, DESK], wired: [HALL, { interrupt: 23 }] });
      await (await startDaemon(['hall'])).kill('SIGKILL');
      await finds([/desk: it stays on while GPIO22 is low/]);
    });

    it('finds a sensor that finishes no range, and one whose frames are corrupt', async () => {
      const { board, finds } = await bench();
      Object.defineProperty(board.chips[0], 'frozen', { get: () => true, set: () => {} });
      board.corruptFrame(1);
      await finds([/hall: it answers, but finishes no range/, /desk: its frames arrive corrupt/]);
    });

    it('finds an address that another device has', async () => {
      const { board, finds } = await bench({
        told: [{ ...HALL, keys: { address: 0x3c } }],
        wired: [HALL, { part: { modelId: 0x12 } }],
      });
      board.chips[1].registers[1] = 0x3c;
      await finds([/hall: another device answers at its address 0x3c/]);
    });
  });

  describe('with state_dir', () => {
    it('finds one that cannot be written, and a damaged file, which it leaves as it is', async () => {
      const blocked = await bench({ told: [HALL] });
      writeFileSync(blocked.stateDir, '');
      await blocked.finds([/state_dir: .* a file is in the way/]);

      const { stateDir, finds } = await bench({ told: [HALL] });
      mkdirSync(stateDir);
      writeFileSync(join(stateDir, 'counts.json'), '{');
      await finds([/counts.json is damaged/]);
      expect(readdirSync(stateDir)).to.deep.equal(['counts.json']);
    });
  });

  describe('with the broker', () => {
    const withBroker = (mqtt, patterns) => finds({ told: [HALL], config: { mqtt } }, patterns);

    it('finds one that is down, and one that never answers', async () => {
      await withBroker({ url: `mqtt://127.0.0.1:${await freePort()}` }, [/broker: .*nothing listens there/]);
      const mute = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
      await once(mute, 'listening');
      defer(() => mute.close());
      await withBroker({ url: `mqtt://127.0.0.1:${mute.address().port}` }, [/broker: .*does not answer/]);
    });

    it('finds a scheme that does not suit the port', async () => {
      const { port } = await startMosquitto();
      for (const scheme of ['mqtts', 'ws']) await withBroker({ url: `${scheme}://127.0.0.1:${port}` }, [/scheme/]);
    });

    it('finds a refused login, and prints no password', async () => {
      const passwords = join(scratchFolder(), 'passwords');
      execFileSync('mosquitto_passwd', ['-c', '-b', passwords, 'tof', 'right-secret']);
      const { port, url } = await startMosquitto({ lines: [`password_file ${passwords}`] });
      const outputs = [
        await withBroker({ url: `mqtt://tof:wrong-secret@127.0.0.1:${port}` }, [/refused the login/]),
        await withBroker({ url, username: 'tof' }, [/refused the login.*--mqtt-password-file/]),
        await withBroker({ url, username: 'tof', password: 'right-secret' }, []),
      ];
      expect(outputs.join()).not.to.include('secret');
    });
  });

  describe('beside a running daemon', () => {
    const restarts = (board) => board.transfers.filter(({ write, hex }) => write === 1 && hex).length;

    it('reports what the daemon knows, and disturbs neither its sensors nor its session', async () => {
      const { board, file, finds, startDaemon } = await bench({ wired: [HALL, { xshut: 22 }, SHELF] });
      const health = () => runProgram(['health', '--config', file]);
      expect(await health()).to.include({ code: 1 });
      const daemon = await startDaemon();
      await daemon.printed(/no interrupts come on GPIO23/);
      await daemon.printed(/connected to/);
      board.transfers.length = 0;
      const stdout = await finds([/desk: no interrupts come/]);
      expect(stdout)
        .to.match(/ok +hall: it is online/)
        .and.match(/unchecked wiring and bus speed/);
      expect(restarts(board)).to.equal(0);
      expect(daemon.output.stdout).not.to.include('connection was lost');
      expect(await health()).to.include({ code: 0 });

      board.unplug(0);
      await daemon.printed(/hall: offline: no answer/);
      await finds([/hall: it is offline: .*no answer/, /desk: no interrupts come/]);
      expect(await health()).to.include({ code: 0 });
    });

    it('does not wait for ever on a daemon that is frozen', async () => {
      const { file, finds, startDaemon } = await bench({ told: [HALL] });
      (await startDaemon()).child.kill('SIGSTOP');
      const health = runProgram(['health', '--config', file]);
      await finds([/daemon: it cannot be asked .*systemctl restart/]);
      expect(await health).to.include({ code: 1 });
    });

    it('keeps off the pins and the bus when another daemon holds its lock', async () => {
      const { board, finds } = await bench();
      const stdout = await finds([/i2c-1 is in use by another tof2mqtt/], refusing(board, { LOCKS_HELD: '1' }));
      expect(stdout).to.match(/unchecked hall/);
      expect(board.transfers).to.deep.equal([]);
      expect(board.chips.map((chip) => chip.powered)).to.deep.equal([true, true, true]);
    });
  });
});
