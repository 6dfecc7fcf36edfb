import { expect } from 'chai';
import { homeInCommand } from '../../src/cli/copy.ts';

const shown = (path, ...args) =>
  `{ path=${path} ; argv[]=${[path, ...args].join(' ')} run --config /etc/tof2mqtt/config.yaml ; ignore_errors=no ; pid=0 }\n`;

describe('the copy that a unit starts', () => {
  it('is the folder of the bundle, with spaces in either path', () => {
    const command = shown('/opt/my node/bin/node', '/home/pi/my clone/dist/cli/tof2mqtt.cjs');
    expect(homeInCommand(command)).to.equal('/home/pi/my clone');
  });

  it("is the package's for the package's command", () => {
    expect(homeInCommand(shown('/usr/bin/tof2mqtt'))).to.equal('/usr/lib/tof2mqtt');
  });

  it('is unknown with no unit, or a command that the user wrote', () => {
    expect(homeInCommand('')).to.equal(undefined);
    expect(homeInCommand(shown('/usr/bin/env', 'tof2mqtt'))).to.equal(undefined);
  });
});
