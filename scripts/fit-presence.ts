// Fits src/presence/weights.json to ray-traced stories: npm run fit-presence [rounds]
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inputsOf } from '../src/presence/arrival.ts';
import { MOST_STEPS } from '../src/presence/movement.ts';
import { samplesOf, storiesOf } from './fit-samples.ts';

const ROUNDS = 160;
const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const python = (...args) => execFileSync(process.env.PYTHON ?? 'python3', args, { stdio: 'inherit' });

/** Writes samples to a new folder, as files of 32-bit numbers. Short movements are padded at the front. */
function store(folder, samples) {
  const rows = samples.filter(({ weight }) => weight).map((sample) => ({ ...sample, ...inputsOf(sample.arrival) }));
  const [step] = rows.flatMap(({ steps }) => steps);
  const padded = (list, blank) => [...new Array(MOST_STEPS - list.length).fill(blank), ...list];
  const [blank, first] = [step.map(() => 0), rows[0]];
  const columns = {
    look: [[first.look.length], ({ look }) => look],
    past: [[first.past.length], ({ past }) => past],
    steps: [[MOST_STEPS, step.length], ({ steps }) => padded(steps, blank).flat()],
    used: [[MOST_STEPS], ({ steps }) => padded(steps.map(Boolean), 0)],
    alive: [[], ({ alive }) => alive],
    weight: [[], ({ weight }) => weight],
  };
  const shapes = {};
  mkdirSync(folder);
  for (const [name, [shape, of]] of Object.entries(columns)) {
    writeFileSync(join(folder, name), Float32Array.from(rows.flatMap(of)));
    shapes[name] = shape;
  }
  writeFileSync(join(folder, 'shapes.json'), JSON.stringify(shapes));
}

/** Films every so many rounds, each into a folder of its own, so that the number of processes changes nothing. */
function film(folder, first, step, rounds) {
  for (let round = first; round < rounds; round += step) {
    const samples = storiesOf(round).flatMap(([kind, number]) => samplesOf(kind, number));
    store(join(folder, `${round}`), samples);
    console.error(`round ${round + 1} of ${rounds}`);
  }
}

async function fit(rounds) {
  if (!Number.isInteger(rounds) || rounds < 1) throw new Error('Give the number of rounds as a whole number.');
  // Filming takes long, so what is missing for the fit is found first.
  python('-c', 'import jax, optax');
  const folder = mkdtempSync(join(tmpdir(), 'tof2mqtt-fit-'));
  const cores = availableParallelism();
  const crew = Array.from({ length: cores }, (_, first) => fork(process.argv[1], [folder, first, cores, rounds]));
  try {
    const finish = async (child) => {
      const [code] = await once(child, 'exit');
      if (code !== 0) throw new Error('Filming has failed.');
    };
    await Promise.all(crew.map(finish));
    python(pathOf('fit-presence.py'), folder);
    copyFileSync(join(folder, 'weights.json'), pathOf('../src/presence/weights.json'));
  } finally {
    for (const child of crew) child.kill();
    rmSync(folder, { recursive: true });
  }
}

const [first, ...others] = process.argv.slice(2);
if (process.send) film(first, ...others.map(Number));
else await fit(Number(first ?? ROUNDS));
