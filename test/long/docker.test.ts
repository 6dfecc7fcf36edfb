import { cpSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { expect } from 'chai';
import { cleanUp, scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, startProcess } from '../support/program.ts';
import { startRig } from '../support/rig.ts';
import { ROOT, shellEnv, succeed } from '../support/tree.ts';

const linesOf = (file) => readFileSync(join(ROOT, file), 'utf8').match(/^[^#\n].*/gm);

/** Carries out the Dockerfile with a scratch folder for each stage, on this machine's Node, compiler and user. */
async function buildImage() {
  const context = linesOf('.dockerignore').map((line) => line.slice(1));
  const stages = [];
  for (const line of linesOf('Dockerfile')) {
    const [instruction, ...words] = line.split(' ');
    const stage = stages.at(-1);
    const rest = words.join(' ');
    // The stages from here on only turn the image into the Home Assistant app.
    if (line.startsWith('FROM image')) break;
    if (instruction === 'FROM') {
      const root = scratchFolder();
      for (const folder of ['app', 'usr/local/bin']) mkdirSync(join(root, folder), { recursive: true });
      stages.push({ root, cwd: join(root, 'app'), rooted: (text) => text.replace(/(?<=[ =])\//g, `${root}/`) });
    } else if (instruction === 'COPY') {
      const fromBuild = words[0] === '--from=build';
      for (const source of words.slice(Number(fromBuild), -1)) {
        if (!fromBuild) expect(context).to.include(source);
        const target = resolve(stage.cwd, words.at(-1), words.at(-1).endsWith('/') ? basename(source) : '');
        cpSync(join(fromBuild ? stages[0].root : ROOT, source), target, { recursive: true, verbatimSymlinks: true });
      }
    } else if (instruction === 'RUN' && !rest.startsWith('apt-get')) {
      const command = stage.rooted(rest).replace('-o node -g node ', '');
      await succeed('sh', ['-c', command], { cwd: stage.cwd, env: shellEnv() });
    } else if (stage) {
      stage[instruction] = rest;
    }
  }
  return stages.at(-1);
}

describe("the Dockerfile's steps, without an engine", function () {
  this.timeout(900_000);
  afterEach(cleanUp);

  it('make an image with no dev dependencies that ranges, and whose health check follows the daemon', async () => {
    const image = await buildImage();
    expect(image).to.include({ USER: 'node', WORKDIR: '/app' });
    expect(existsSync(join(image.cwd, 'node_modules/typescript'))).to.equal(false);

    const board = await startRig({ gpio: 'cdev', sensors: [{ xshut: 17, interrupt: 27 }] });
    const sensors = [{ name: 'hall', xshut_pin: 17, interrupt_pin: 27 }];
    const settings = image.rooted(image.ENV).split(' ');
    const env = {
      ...board.env,
      ...Object.fromEntries(settings.map((pair) => pair.split('='))),
      PATH: `${image.root}/usr/local/bin:${process.env.PATH}`,
      TOF2MQTT_CONFIG: configFile({ mqtt: { url: (await startMosquitto()).url }, sensors }),
    };
    const start = ([command, ...args]) => startProcess(command, args, { env, cwd: image.cwd });
    const health = async () => (await start(JSON.parse(image.HEALTHCHECK.split('CMD ')[1])).done).code;

    const daemon = start([...JSON.parse(image.ENTRYPOINT), ...JSON.parse(image.CMD)]);
    await daemon.printed(/hall: online.*on interrupts/);
    expect(await health()).to.equal(0);
    expect((await daemon.kill()).code).to.equal(0);
    expect(await health()).to.equal(1);
  });
});
