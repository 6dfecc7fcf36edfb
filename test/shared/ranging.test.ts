import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { BIN, runProgram, startProcess } from '../support/program.ts';

const shared = (path) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

describe('the built replay', () => {
  afterEach(cleanUp);

  it("meets every target of the score against ST's driver", async () => {
    const args = [shared('score.mjs'), '--check', '--', process.execPath, BIN, 'replay'];
    const { code, stdout, stderr } = await startProcess(process.execPath, args).done;
    expect(code, stdout + stderr).to.equal(0);
    expect(Number(/PASS.* found ([\d.]+)/.exec(stdout)[1])).to.be.at.least(99);
  });

  it("finds the one object in a real sensor's frames, and never the window", async () => {
    const { code, stdout, stderr } = await runProgram(['replay', shared('chip/real-capture.jsonl')]);
    expect(code, stderr).to.equal(0);
    const measurements = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const statuses = measurements.map(({ objects }) => objects.map(({ status_code }) => status_code));
    expect(statuses).to.deep.equal([[], [6], [0], [0], [0]]);

    const { objects, ambient_mcps } = measurements.at(-1);
    expect(objects[0].distance_mm).to.be.closeTo(619, 10);
    expect(objects[0].signal_mcps).to.be.closeTo(17.7, 1.5);
    expect(objects[0].sigma_mm).to.be.within(0.5, 3);
    expect(ambient_mcps).to.be.within(0.07, 0.12);
  });

  for (const wallMm of [1107, 1713, 2020]) {
    it(`has a real chip's wall at ${wallMm} mm valid, and little else`, async () => {
      const { code, stdout, stderr } = await runProgram(['replay', shared(`real/cheapspad-wall${wallMm}.jsonl`)]);
      expect(code, stderr).to.equal(0);
      const frames = stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).objects.filter(({ status_code }) => [0, 11].includes(status_code)));
      const share = (test) =>
        frames.filter((objects) => objects.some(({ distance_mm }) => test(distance_mm))).length / frames.length;
      expect(share((mm) => Math.abs(mm - wallMm) <= 25)).to.be.at.least(0.98);
      expect(share((mm) => Math.abs(mm - wallMm) > 25 && mm > 100)).to.be.at.most(0.02);
    });
  }
});
