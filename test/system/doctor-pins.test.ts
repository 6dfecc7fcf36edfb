import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { bench, DESK, HALL } from '../support/doctor.ts';
import { runProgram, startProcess, startProgram } from '../support/program.ts';
import { startOwnRig, startRig } from '../support/rig.ts';
import { until } from '../support/wait.ts';

const PI_4 = 'Raspberry Pi 4 Model B Rev 1.4';

/** The value of an expression on a board, with the pin rules and a cdev `gpio` in scope. */
async function evaluate(rig, expression) {
  const { env } = await startOwnRig(rig);
  const module = (name) => new URL(`../../dist/hardware/${name}.js`, import.meta.url);
  const script = `
    import { freeHeaderPins, pinRules } from '${module('pin-rules')}';
    import { openCdevGpio } from '${module('gpio-cdev')}';
    const gpio = openCdevGpio();
    console.log(JSON.stringify(${expression}));
    process.exit();`;
  const { stdout, stderr } = await startProcess(process.execPath, ['--input-type=module', '-e', script], { env }).done;
  expect(stderr).to.equal('');
  return JSON.parse(stdout);
}

const refusals = (rig, buses) => evaluate(rig, `[...Array(54).keys()].map(pinRules([${buses}]))`);
const refused = async (rig, buses) => (await refusals(rig, buses)).flatMap((text, pin) => (text ? pin : []));

describe('pins on a modelled Pi', () => {
  afterEach(cleanUp);

  describe('that must not be touched', () => {
    it('stop run, record and doctor before any pin is touched, and the number that is offered works', async () => {
      const wired = [HALL, { xshut: 16 }];
      const { board, file, finds } = await bench({ start: startOwnRig, told: [HALL, { xshut: 36 }], wired });
      const complaint = /GPIO36, the xshut_pin of desk, is not on the header.*for header pin 36.* write (\d+)/;
      for (const command of [['run'], ['record', 'hall', `${file}.jsonl`]]) {
        const { code, stderr } = await runProgram([...command, '--config', file], { env: board.env });
        expect(stderr).to.match(complaint);
        expect(code).to.equal(78);
      }
      const offered = Number(complaint.exec(await finds([complaint]))[1]);
      expect([board.touchedPins(), board.transfers]).to.deep.equal([[], []]);
      await (await bench({ board, told: [HALL, { xshut: offered }] })).startDaemon();
    });

    it("include the bus's clock", async () => {
      const { board, file } = await bench({ told: [{ interrupt: 3 }], wired: [{}] });
      const { code, stderr } = await runProgram(['--config', file], { env: board.env });
      expect(stderr).to.match(/GPIO3, the interrupt_pin of hall, is the SCL line of \/dev\/i2c-1. Wire a free pin/);
      expect(code).to.equal(78);
    });

    it('come with the BCM number of their position, where that is a free pin', async () => {
      const texts = await refusals({ name: PI_4 }, [1]);
      const offers = texts.flatMap((text, pin) => (/write \d+$/.test(text) ? `${pin}:${text.split(' ').at(-1)}` : []));
      expect(offers.join(' ')).to.equal('28:1 29:5 31:6 32:12 33:13 35:19 36:16 37:26 38:20 40:21');
      expect(texts.flatMap((text, pin) => (/power or ground/.test(text) ? pin : []))).to.deep.equal([2, 30, 34, 39]);
      expect(texts.filter(Boolean)).to.have.length(2 + 26);
    });

    it('are only those of a bus on a Compute Module, and none on a board that is no Pi', async () => {
      expect(await refused({ name: 'Raspberry Pi Compute Module 4 Rev 1.0' }, [1])).to.deep.equal([2, 3]);
      expect(await refused({ name: 'Radxa ROCK 3A' }, [1])).to.be.empty;
    });

    it("are those to which the device tree routes a bus in use, ours or the kernel's", async () => {
      const onHeader = async (rig, buses) => (await refused(rig, buses)).filter((pin) => pin < 28);
      const routes = { 'i2c-1': [10, 11], 'i2c-3': [4, 5] };
      expect(await onHeader({ model: 'pi4', routes }, [3])).to.deep.equal([4, 5]);
      expect(await onHeader({ model: 'pi5', routes, kernelOwned: [0x68] }, [3])).to.deep.equal([4, 5, 10, 11]);
      const configTxt = ['dtoverlay=i2c-mux,pca9548,addr=0x70'];
      expect(await onHeader({ multiplexer: 0x70, configTxt }, [22])).to.deep.equal([2, 3]);
    });
  });

  it('are free if they are on the header, routed to nothing, held by nothing and no output', async () => {
    const routes = { spi: [7, 8, 9, 10, 11], serial: [14, 15] };
    const free = [4, 5, 6, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27];
    expect(await evaluate({ routes }, 'freeHeaderPins()')).to.deep.equal(free);
    const use = 'await gpio.input(4), (await gpio.output(5)).close()';
    expect(await evaluate({}, `(${use}, await Promise.all([4, 5, 6].map(gpio.isIdle)))`)).to.deep.equal([
      false,
      false,
      true,
    ]);
  });

  describe('that are XSHUT', () => {
    for (const driver of ['cdev', 'sysfs']) {
      it(`are left high by doctor with ${driver}, so that the key can be taken out`, async () => {
        const { board, finds } = await bench({ told: [HALL], config: { gpio: { driver } } });
        await finds([]);
        await (await bench({ board, told: [{ interrupt: 27 }] })).finds([]);
      });
    }

    it('are left high by a doctor that is interrupted', async () => {
      const board = await startRig({ sensors: [HALL, DESK] });
      const { file } = await bench({ board, told: [HALL, DESK] });
      board.hangBus(600_000);
      const doctor = startProgram(['doctor', '--config', file], { env: board.env });
      await until(() => board.chips.every(({ powered }) => !powered));
      expect(await doctor.kill('SIGINT')).to.include({ code: 'SIGINT' });
      expect(board.chips.map(({ powered }) => powered)).to.deep.equal([true, true]);
    });
  });

  it('wait for udev under sysfs, while the rest of the daemon works', async () => {
    const rig = { gpio: 'sysfs', udevMs: 3000 };
    const { startDaemon } = await bench({ start: startOwnRig, rig, told: [HALL, { bus: 3 }] });
    const { stdout } = (await startDaemon()).output;
    expect(stdout).to.match(/desk: online.*hall: online[^\n]*on interrupts/s);
    expect(stdout).not.to.match(/offline|Polling/);
  });
});
