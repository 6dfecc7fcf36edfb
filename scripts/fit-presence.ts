// Fits src/presence/weights.json to ray-traced stories: npm run fit-presence [rounds]
import { execFileSync } from 'node:child_process';
import { appendFileSync, copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inputsOf } from '../src/presence/arrival.ts';
import { MOST_STEPS } from '../src/presence/movement.ts';
import { samplesOf, storiesOf } from './fit-samples.ts';

const ROUNDS = 184;
const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const python = (...args) => execFileSync(process.env.PYTHON ?? 'python3', args, { stdio: 'inherit' });

/** Adds samples to the folder's files of 32-bit numbers. Short movements are padded at the front. */
export function store(folder, samples) {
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
  for (const [name, [shape, of]] of Object.entries(columns)) {
    appendFileSync(join(folder, name), Float32Array.from(rows.flatMap(of)));
    shapes[name] = shape;
  }
  writeFileSync(join(folder, 'shapes.json'), JSON.stringify(shapes));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const rounds = Number(process.argv[2] ?? ROUNDS);
  if (!Number.isInteger(rounds) || rounds < 1) throw new Error('Give the number of rounds as a whole number.');
  // Filming takes long, so what is missing for the fit is found first.
  python('-c', 'import jax, optax');
  const folder = mkdtempSync(join(tmpdir(), 'tof2mqtt-fit-'));
  try {
    for (let round = 0; round < rounds; round++) {
      store(
        folder,
        storiesOf(round).flatMap(([kind, number]) => samplesOf(kind, number)),
      );
      console.error(`round ${round + 1} of ${rounds}`);
    }
    python(pathOf('fit-presence.py'), folder);
    copyFileSync(join(folder, 'weights.json'), pathOf('../src/presence/weights.json'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
