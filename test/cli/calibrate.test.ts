import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { configFile, runProgram, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { startAedes, subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';

const WIRING = [
  { xshut: 17, interrupt: 27, part: { offsetErrorMm: 45, crosstalkMcps: 1 }, scene: { objects: [{ mm: 600 }] } },
  { xshut: 22, interrupt: 23, part: { uid: '00000000000000b2' } },
];

describe('calibrate and record on the modelled board', () => {
  let board, client, folder, file;
  const run = (args, input = '') => runProgram([...args, '--config', file], { env: board.env, input });

  beforeEach(async () => {
    board = await startRig({ sensors: WIRING });
    const { url } = await startAedes();
    client = await subscribe(url);
    folder = scratchFolder();
    const sensors = WIRING.map((each, i) =>
      sensorConfig('ab'[i], each, { publish_frames: true, smudge_correction: 'continuous' }),
    );
    // Deeper than a socket's path may be.
    file = configFile({ mqtt: { url }, state_dir: join(folder, 'deep'.repeat(30)), sensors }, folder);
  });
  afterEach(cleanUp);

  it('calibrates with no daemon, and shows, exports, resets and imports the result', async () => {
    const { code, stdout } = await run(['calibrate', 'a', 'offset']);
    expect(code).to.equal(0);
    expect(stdout).to.match(
      /600 mm from the sensor[^]*Measuring: 50 %[^]*Error before: \+4\d\.\d mm, after: [+-]?[0-3]\.\d mm/,
    );
    const shown = (await run(['calibrate', 'a', 'show'])).stdout;
    expect(shown).to.match(/Offset: +-2\d(\.\d)? mm/);

    const exported = (await run(['calibrate', 'a', 'export'])).stdout;
    await run(['calibrate', 'a', 'reset']);
    expect((await run(['calibrate', 'a', 'show'])).stdout).to.match(/Offset: +not calibrated/);
    expect((await run(['calibrate', 'b', 'import'], exported)).stderr).to.contain('--force');
    expect(
      (await run(['calibrate', 'a', 'import'], exported.replace('"version": 1', '"version": 2'))).stderr,
    ).to.contain('newer');
    writeFileSync(join(folder, 'a.json'), Buffer.from(`\ufeff${exported}`, 'utf16le'));
    expect((await run(['calibrate', 'a', 'import', join(folder, 'a.json')])).code).to.equal(0);
    expect((await run(['calibrate', 'a', 'show'])).stdout).to.equal(shown);
  });

  it("goes through a running daemon, and replay gives that daemon's results", async () => {
    const daemon = startProgram(['--config', file], { env: board.env });
    await client.sees('b/availability', 'online');
    expect(await run(['run']))
      .to.include({ code: 1 })
      .and.have.property('stderr')
      .that.contains('another tof2mqtt');
    // Without the board's environment, a command cannot reach the bus but through the daemon.
    const offBoard = (args) => runProgram([...args, '--config', file]);
    const failed = await offBoard(['calibrate', 'a', 'offset', '--distance-mm', '300']);
    expect([failed.code, /far from the stated.*-24/.test(failed.stderr)]).to.deep.equal([1, true]);
    expect((await offBoard(['calibrate', 'a', 'offset'])).code).to.equal(0);
    await client.sees('a/state', ({ distance_mm: mm }) => Math.abs(mm - 600) < 10);
    expect(client.all('b/frame').filter(({ stream_count: count }) => count === 0)).to.have.length.at.most(2);

    board.setScene(0, { objects: [{ mm: 1200 }], smudgeMcps: 1 });
    const capture = join(folder, 'capture.jsonl');
    expect((await offBoard(['record', 'a', capture, '--frames', '120'])).stderr).to.contain('Saved 120 frames');
    const { stdout } = await runProgram(['replay', capture]);
    const timeless = ({ timestamp, ...rest }) => rest;
    const replayed = stdout
      .trim()
      .split('\n')
      .map((line) => timeless(JSON.parse(line)));
    const sameAs = (one) => (other) => isDeepStrictEqual(one, other);
    await until(() =>
      client
        .all('a/frame')
        .map(timeless)
        .some(sameAs(replayed.at(-1))),
    );
    const live = client.all('a/frame').map(timeless);
    const start = live.findIndex(sameAs(replayed[0]));
    expect(replayed).to.deep.equal(live.slice(start, start + 120));
    expect(replayed.some((measurement) => measurement.crosstalk_changed)).to.equal(true);
    expect(replayed.at(-1).objects[0].distance_mm).to.be.closeTo(1200, 10);
    expect((await daemon.kill()).code).to.equal(0);
  });

  it('records with no daemon until Ctrl-C, and neither overwrites a file nor hangs on a missing sensor', async () => {
    const capture = join(folder, 'capture.jsonl');
    const recorder = startProgram(['record', 'a', capture, '--seconds', '60', '--config', file], { env: board.env });
    await recorder.printed(/Recording a/);
    expect((await recorder.kill('SIGINT')).code).to.equal(0);
    expect(JSON.parse(readFileSync(capture, 'utf8').split('\n')[0])).to.include({ capture: 1, offsetMm: 22 });
    expect(board.chips[0].running).to.equal(undefined);
    expect((await run(['record', 'a', capture])).stderr).to.contain('--force');
    board.unplug(0);
    const { code, stderr } = await run(['record', 'a', `${capture}.2`]);
    expect([code, stderr.includes('no answer at 0x29')]).to.deep.equal([1, true]);
  });
});
