import { expect } from 'chai';
import { softReset } from '../../src/vl53l3cx/boot.ts';
import { Registers } from '../../src/vl53l3cx/registers.ts';
import { DEFAULT_CHIP_SETTINGS, FULL_ROI } from '../../src/vl53l3cx/settings.ts';
import { hastyClock, tappedChip } from '../support/wire.ts';

const failureOf = (promise) =>
  promise.then(
    () => expect.fail('it succeeded'),
    (error) => error,
  );

describe('the driver', () => {
  it('names a wrong part, and writes nothing to it', async () => {
    const { boot, lines } = tappedChip({ modelId: 0xee });
    const error = await failureOf(boot());
    expect(error).to.include({ code: 'VL53LX_ERROR_NOT_SUPPORTED', number: -5 });
    expect(error.message).to.contain('is an unknown device (model id 0xeeaa)');
    expect(lines.filter((line) => line.startsWith('write'))).to.be.empty;
  });

  it('gives up on a chip that does not answer, or does not boot', async () => {
    const absent = tappedChip();
    absent.board.sensors[0].plug(false);
    expect(await failureOf(absent.boot())).to.include({ number: -13, detail: 'no answer at 0x29' });
    const stuck = tappedChip();
    stuck.chip.registers[0xe5] = 0;
    expect(await failureOf(stuck.boot())).to.include({ code: 'VL53LX_ERROR_TIME_OUT', number: -7 });
  });

  for (const [modelId, settings, number] of [
    [0xea, { timingBudgetMs: 7 }, -4],
    [0xea, { timingBudgetMs: 501 }, -4],
    [0xea, { roi: { ...FULL_ROI, left: 13 } }, -4],
    [0xea, { phasecalPatchPower: 4 }, -4],
    [0xeb, { timingBudgetMs: 201 }, -4],
    [0xeb, { distanceMode: 'short' }, -8],
  ]) {
    it(`refuses ${JSON.stringify(settings)} on model ${modelId.toString(16)} before any write`, async () => {
      const { boot, lines } = tappedChip({ modelId });
      const device = await boot();
      lines.length = 0;
      expect((await failureOf(device.start({ ...DEFAULT_CHIP_SETTINGS, ...settings }))).number).to.equal(number);
      expect(lines).to.be.empty;
    });
  }

  it('writes calibrated reference SPADs and offset in the start block', async () => {
    const { boot, chip } = tappedChip();
    const refSpads = { count: 5, location: 3, map: 'fbffdfffff07' };
    await (await boot()).start(DEFAULT_CHIP_SETTINGS, { refSpads, offsetMm: -13.4 });
    expect(chip.registers.toString('hex', 0x0d, 0x16)).to.equal('fbffdfffff07000503');
    expect(chip.registers.toString('hex', 0x1e, 0x24)).to.equal('0000fff3fff3');
  });

  it('repeats a failed handshake with the same hold id', async () => {
    const { boot, board, chip } = tappedChip();
    const device = await boot();
    await device.start(DEFAULT_CHIP_SETTINGS);
    board.beforeTransfer = () => 'EIO';
    await failureOf(device.startNextRange());
    board.beforeTransfer = undefined;
    await device.startNextRange();
    expect(chip.registers[0x82]).to.equal(0);
  });

  for (const lostAt of ['0', '1', 'neither']) {
    it(`finds a chip after a soft reset that loses its address at the write of ${lostAt}`, async () => {
      let address = 0x31;
      const reach = (to) => {
        if (to !== address) throw Object.assign(new Error('no answer'), { code: 'EREMOTEIO' });
      };
      const bus = {
        async write(to, bytes) {
          reach(to);
          if (bytes.toString('hex') === `00000${lostAt}`) address = 0x29;
        },
        read: async (to) => (reach(to), Buffer.from([3])),
      };
      const registers = new Registers(bus, address);
      await softReset(registers, hastyClock());
      expect(registers.address).to.equal(lostAt === 'neither' ? 0x31 : 0x29);
    });
  }
});
