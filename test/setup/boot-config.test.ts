import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { planBoot } from '../../src/setup/boot-config.ts';
import { UNATTENDED } from '../../src/setup/dialogue.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';

const [ON, FAST, STEADY] = ['dtparam=i2c_arm=on', 'dtparam=i2c_arm_baudrate=400000', 'core_freq_fixed=1'];

function piWith(text) {
  const root = scratchFolder();
  mkdirSync(join(root, 'boot/firmware'), { recursive: true });
  writeFileSync(join(root, 'boot/config.txt'), 'The file has moved.\n');
  writeFileSync(join(root, 'boot/firmware/config.txt'), text);
  return { root, read: () => readFileSync(join(root, 'boot/firmware/config.txt'), 'utf8') };
}

describe("setup's changes to how a Pi boots", () => {
  afterEach(cleanUp);

  for (const [what, text, lacksI2c, lines] of [
    ['a new Pi', '#dtparam=i2c_arm=on\n[cm5]\ndtoverlay=dwc2', true, [ON, FAST, STEADY]],
    ['a Pi whose I2C is on', `${ON}\r\n`, false, [FAST, STEADY]],
    ['a line that a later one undoes', `${ON}\ndtparam=i2c=off\n${FAST}\n${STEADY}\n`, true, [ON]],
    ["another model's lines", `[pi3]\n${ON}\n${FAST}\n[all]\n${STEADY}\n`, true, [ON, FAST]],
    ['two parameters on a line', 'dtparam=i2c_arm=on,i2c_arm_baudrate=400000\n', false, [STEADY]],
    ['a bus that was slowed on purpose', 'dtparam=i2c_baudrate=10000\n', true, [ON]],
  ]) {
    it(`suit ${what}, and are made once`, async () => {
      const { root, read } = piWith(text);
      const plan = await planBoot(UNATTENDED, lacksI2c, root);
      expect(read()).to.equal(text);
      plan.carryOut();
      expect(read()).to.equal(`${text}\n[all]\n# Added by tof2mqtt setup\n${lines.join('\n')}\n`);
      expect(existsSync(join(root, 'etc/modules-load.d/tof2mqtt.conf'))).to.equal(lacksI2c);
      expect(await planBoot(UNATTENDED, false, root)).to.equal(undefined);
    });
  }

  it('are none if the user declines, or on another machine', async () => {
    expect(await planBoot({ ...UNATTENDED, confirm: async () => false }, true, piWith('').root)).to.equal(undefined);
    expect(await planBoot(UNATTENDED, true, scratchFolder())).to.equal(undefined);
  });
});
