// Times the built pipeline on simulated frames: `npm run build && npx tsx bench/ranging.ts`.
import { cpus } from 'node:os';
import { loadConfig } from '../dist/config/load.js';
import { Pipeline } from '../dist/pipeline/pipeline.js';
import { frameSource } from '../test/support/frame-source.ts';

const FRAME_MS = 33;
const FRAMES = 20_000;
const WARM_UP_FRAMES = 3000;
/** Each pass does the same work, so the best time of a frame leaves out what other programs took. */
const PASSES = 2;
/** The most that a frame may take, as a percentage of its time. */
const LIMITS = { mean: 100 * (0.1 / FRAME_MS), p99: 10 };

const path = (...points) => points;
const wall = { mm: 2600, reflectance: 0.6, fill: 0.6 };
const person = { reflectance: 0.4, fill: 0.4, depthMm: 40 };
const SCENES = {
  empty: { scene: {} },
  wall: { scene: { objects: [wall] } },
  'slanted floor': { scene: { objects: [{ mm: 1800, depthMm: 300 }] } },
  'walker and wall': {
    scene: { loopMs: 4000, objects: [{ ...person, mm: path([0, 2000], [2000, 400], [4000, 2000]) }, wall] },
  },
  'passers-by and wall': { scene: { loopMs: 700, objects: [{ ...person, mm: path([0, 900], [350, 900]) }, wall] } },
  'four objects': {
    scene: { objects: [400, 900, 1900, 2800].map((mm) => ({ mm, reflectance: 0.7, fill: mm / 6000 })) },
    settings: { distanceMode: 'long' },
  },
};

function timesOf(options) {
  const source = frameSource({ ...options, scene: { ambientMcps: 0.3, ...options.scene } });
  // The last object alone is learned as the room, so that all others are presence.
  const { scene } = source.chip;
  const frames = Array.from({ length: WARM_UP_FRAMES + FRAMES }, (_, at) => {
    source.chip.scene = at < WARM_UP_FRAMES / 2 ? { ...scene, objects: scene.objects?.slice(-1) } : scene;
    return source.next();
  });
  const times = new Float64Array(frames.length).fill(Infinity);
  for (let pass = 0; pass < PASSES; pass++) {
    const pipeline = new Pipeline(loadConfig({ preset: {} }).sensors[0], {}, source.setup);
    frames.forEach((raw, at) => {
      const start = performance.now();
      pipeline.process(raw, at * FRAME_MS);
      times[at] = Math.min(times[at], performance.now() - start);
    });
  }
  return times.slice(WARM_UP_FRAMES).sort();
}

const percent = (ms) => (100 * ms) / FRAME_MS;
const cell = (ms) => `${ms.toFixed(3)} ms (${percent(ms).toFixed(2)} %)`.padStart(20);

console.log(`${cpus()[0].model}, Node ${process.version}. Percentages are of a ${FRAME_MS} ms frame.`);
console.log('scene'.padEnd(22) + 'mean'.padStart(20) + 'p99'.padStart(20));
for (const [name, options] of Object.entries(SCENES)) {
  const times = timesOf(options);
  const mean = times.reduce((sum, ms) => sum + ms) / times.length;
  const p99 = times[Math.floor(0.99 * times.length)];
  const over = percent(mean) > LIMITS.mean || percent(p99) > LIMITS.p99;
  console.log(name.padEnd(22) + cell(mean) + cell(p99) + (over ? '  over the limit' : ''));
  if (over) process.exitCode = 1;
}
