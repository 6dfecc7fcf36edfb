import { expect } from 'chai';
import { VERSION } from '../../src/text/version.ts';
import { cleanUp } from '../support/cleanup.ts';
import { configFile, runProgram, startProgram } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { startAedes, subscribe } from '../support/subscriber.ts';

describe('the command line', () => {
  afterEach(cleanUp);

  it('prints its version and its help', async () => {
    expect(await runProgram(['--version'])).to.include({ code: 0, stdout: `${VERSION}\n` });
    const { code, stdout } = await runProgram(['--help']);
    expect(code).to.equal(0);
    expect(stdout).to.match(/^Usage: .*\nCommands:\n.* setup .*\nOptions:\n.*--mqtt-url/s);
  });

  for (const [line, words] of [
    ['calibrat', 'Did you mean calibrate?'],
    ['--confg x', 'Did you mean --config?'],
    ['replay', 'missing required argument'],
    ['calibrate sensor everything', 'Allowed choices are all'],
    ['calibrate sensor offset --distance-mm far', 'a whole number'],
    ['calibrate sensr show', 'Did you mean sensor?'],
  ]) {
    it(`exits 2 on "${line}"`, async () => {
      const { code, stderr } = await runProgram(line.split(' '), { env: { TOF2MQTT_CONFIG: configFile({}) } });
      expect([code, stderr.includes(words)], stderr).to.deep.equal([2, true]);
    });
  }

  it('exits 78 on a bad configuration, before it touches the bus', async () => {
    const board = await startRig({ sensors: [{}] });
    const file = configFile({ mqtt: { ulr: 'x' }, sensors: [{ xshut_pin: 99 }] });
    const { code, stderr } = await runProgram(['--config', file], { env: board.env });
    expect(code).to.equal(78);
    expect(stderr).to.contain('mqtt.ulr').and.contain('sensors[0].xshut_pin');
    expect(board.transfers).to.be.empty;
    expect((await runProgram(['config', '--config', `${file}.missing`])).code).to.equal(78);
  });

  it('prints the configuration in effect, with secrets masked', async () => {
    const args = ['config', '--config', configFile({ mqtt: { username: 'file' } }), '--mqtt-username', 'flag'];
    const { stdout } = await runProgram(args, { env: { TOF2MQTT_MQTT_PASSWORD: 'hunter2' } });
    expect(JSON.parse(stdout).mqtt).to.include({ username: 'flag', password: '********' });
  });

  it('shows the readings of the demo, from its embedded broker', async () => {
    const demo = startProgram(['demo', '--web-enabled', 'off']);
    await demo.printed(/hallway\/state .* \d+ mm, 2\d\d\d mm/);
    await demo.printed(/INFO: kitchen: online/);
    expect(await demo.kill('SIGINT')).to.include({ code: 0, stderr: '' });
  });

  it('runs the demo on a broker of your own', async () => {
    const { url } = await startAedes();
    const client = await subscribe(url, { root: 'tof2mqtt/demo' });
    const demo = startProgram(['demo', '--mqtt', url, '--web-enabled', 'off']);
    await client.sees('kitchen/state', ({ distance_mm: mm }) => mm > 1400);
    await demo.kill();
    await client.sees('availability', 'offline');
  });
});
