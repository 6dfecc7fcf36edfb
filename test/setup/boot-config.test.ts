import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { planBoot } from '../../src/setup/boot-config.ts';
import { readConfigTxt } from '../../src/setup/config-txt.ts';
import { UNATTENDED } from '../../src/setup/dialogue.ts';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';

const [ON, FAST, STEADY] = ['dtparam=i2c_arm=on', 'dtparam=i2c_arm_baudrate=400000', 'core_freq_fixed=1'];

function piWith(text, files = {}) {
  const root = scratchFolder();
  mkdirSync(join(root, 'boot/firmware'), { recursive: true });
  writeFileSync(join(root, 'boot/config.txt'), 'The file has moved.\n');
  writeFileSync(join(root, 'boot/firmware/config.txt'), text);
  mkdirSync(join(root, 'proc/device-tree'), { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(root, name === 'model' ? 'proc/device-tree' : 'boot/firmware', name), content);
  }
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

  const SLOW = 'dtparam=i2c_arm_baudrate=10000';
  const added = async (text, model, files = {}) => {
    const { root, read } = piWith(text, { model: model && `Raspberry Pi ${model}\0`, ...files });
    (await planBoot(UNATTENDED, false, root))?.carryOut();
    return read().slice(text.length).split('\n').slice(3, -1);
  };
  const PI_4 = '4 Model B Rev 1.4';

  for (const [what, text, lines, files] of [
    ['a speed under [pi4]', `[pi4]\n${SLOW}\n[all]`, []],
    ['400 kHz under [pi4]', `[pi4]\n${FAST}\n${STEADY}`, []],
    ["a speed under another model's filter", `[pi4]\n[cm4]\n${SLOW}`, [FAST, STEADY]],
    ['a speed that [pi4] overrides', `${SLOW}\n[pi4]\n${FAST}`, [STEADY]],
    ['a speed under [none]', `[none]\n${SLOW}`, [FAST, STEADY]],
    ['a speed that depends on a pin', `${FAST}\n[gpio4=1]\n${SLOW}`, []],
    ['a speed for one serial number', `[0x12345678]\n[pi4]\n${SLOW}`, []],
    ['a speed that depends on a pin of another model', `[pi5]\n[gpio4=1]\n${SLOW}`, [FAST, STEADY]],
    ['a speed in an included file', 'include a.txt', [], { 'a.txt': 'include b.txt\r\n', 'b.txt': SLOW }],
    ['a file that another model includes', '[pi5]\ninclude a.txt', [FAST, STEADY], { 'a.txt': `[all]\n${SLOW}` }],
    ['a filter that an included file leaves on', `include a.txt\n${SLOW}`, [FAST, STEADY], { 'a.txt': '[pi5]' }],
    ['files that are missing or include themselves', `include a.txt\ninclude config.txt\n${FAST}`, [STEADY]],
    ["a speed on bus 1's overlay", 'dtoverlay=i2c1-pi5,pins_2_3,baudrate=50000', []],
    ["a speed after bus 1's overlay", 'dtoverlay=i2c1-pi5\ndtparam=baudrate=50000', []],
    ["a speed on another bus's overlay", 'dtoverlay=i2c3,baudrate=50000', [FAST, STEADY]],
    ['core_freq_fixed=0', `${FAST}\ncore_freq_fixed=0`, [STEADY]],
    ['a steady clock that a later line undoes', `${FAST}\n${STEADY}\n[pi4]\ncore_freq_fixed=0`, [STEADY]],
    ['a clock that is pinned', `${FAST}\ncore_freq=500\ncore_freq_min=500`, []],
    ['a clock that is only raised', `${FAST}\ncore_freq=550`, [STEADY]],
    ['force_turbo', `${FAST}\nforce_turbo=1`, []],
  ]) {
    it(`suit a Pi 4 with ${what}`, async () => expect(await added(text, PI_4, files)).to.deep.equal(lines));
  }

  it('leave a speed under any model filter if the model is not known', async () => {
    expect(await added(`[pi4]\n${SLOW}`, '')).to.deep.equal([]);
  });

  it('follow the filters that each model reads', async () => {
    const filters = {
      'Model B Plus Rev 1.2': 'pi1',
      'Compute Module Rev 1.0': 'pi1 cm1',
      '2 Model B Rev 1.1': 'pi2',
      '3 Model B Rev 1.2': 'pi3',
      '3 Model A Plus Rev 1.0': 'pi3 pi3+',
      'Compute Module 3 Plus Rev 1.0': 'pi3 pi3+ cm3 cm3+',
      '400 Rev 1.0': 'pi4 pi400',
      'Compute Module 4 Rev 1.1': 'pi4 cm4',
      'Compute Module 4S Rev 1.0': 'pi4 cm4s',
      '5 Model B Rev 1.0': 'pi5',
      '500 Rev 1.0': 'pi5 pi500',
      'Compute Module 5 Lite Rev 1.0': 'pi5 cm5',
      'Zero Rev 1.3': 'pi0',
      'Zero W Rev 1.1': 'pi0 pi0w',
      'Zero 2 W Rev 1.0': 'pi0 pi0w pi02',
    };
    const every = [...new Set(Object.values(filters).join(' ').split(' '))];
    const { root } = piWith(every.map((name, index) => `[${name}]\nkey${index}=1\n`).join(''));
    for (const [model, expected] of Object.entries(filters)) {
      const settings = readConfigTxt(join(root, 'boot/firmware/config.txt'), `Raspberry Pi ${model}`);
      expect(
        every.filter((_, index) => settings(`key${index}`)[0]),
        model,
      ).to.have.members(expected.split(' '));
    }
  });

  it('are none if the user declines, or on another machine', async () => {
    expect(await planBoot({ ...UNATTENDED, confirm: async () => false }, true, piWith('').root)).to.equal(undefined);
    expect(await planBoot(UNATTENDED, true, scratchFolder())).to.equal(undefined);
  });
});
