// Films a story on a freshly drawn part, and keeps the film in the temporary folder.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { FRAME_BYTES } from '../../src/vl53l3cx/frame.ts';
import { frameSource } from '../support/frame-source.ts';
import { KINDS } from './kinds.ts';
import { dice, lighting, warmth } from './props.ts';
import { stage } from './stage.ts';

const FOLDER = join(tmpdir(), 'tof2mqtt-films');
const TRACER = ['rays', 'stage', 'film'].map((name) => readFileSync(new URL(`${name}.ts`, import.meta.url)));
const FINGERPRINT = { filmS: 0.3, everyS: 0.7 };
const PRESENT = [false, true, null];

/** The flaws cover those that real parts have shown. */
const drawPart = ({ between }) => ({
  fastOsc: Math.round(between(48050, 48650)),
  factoryOffsetMm: Math.round(between(-15, 45)),
  zeroBins: between(2.1, 2.6),
  pulse: { widthBins: between(2.1, 2.45), edgeBins: between(0.06, 0.22), tail: between(0, 0.06) },
  offsetErrorMm: Object.fromEntries([3, 5, 7, 9, 11].map((period) => [period, between(-10, 10)])),
  crosstalkMcps: between(0.05, 0.6),
  crosstalkMm: between(0, 48),
  ambientBinsGain: between(0.91, 1.05),
  bounce: between(0, 0.08),
  spadHunt: 0.045,
});

/** The `story`, its `scene`, and the `source` of its frames. */
export function setUp(tell, seed, { rays, ...settings }) {
  const luck = dice(seed);
  const told = tell(luck);
  const story = { ambientAt: lighting(luck, told.seconds), celsiusAt: warmth(luck), ...told };
  const scene = stage(story, luck.uniform, rays);
  return { story, scene, source: frameSource({ part: drawPart(luck), scene, seed, settings }) };
}

/**
 * Gives the `story`, a capture's `header`, its `frames` as { ms, bytes }, the story's `config`, and the `truth` that
 * `judge` takes. The settings are the chip's, such as `distanceMode` and `timingBudgetMs`, and the number of `rays`.
 */
export function film(tell, seed, { untilS = Infinity, ...settings } = {}) {
  const { story, scene, source } = setUp(tell, seed, settings);
  const [frames, truths] = [[], []];
  while (source.chip.dueAt < 1000 * Math.min(story.seconds, untilS)) {
    const next = source.next();
    const ms = Math.round(10 * next.ms) / 10;
    frames.push({ ms, bytes: next.bytes });
    truths.push({ s: ms / 1000, ...scene.truth });
  }
  const { disturbed, occupied, breathsAMinute, config = {} } = story;
  const truth = { disturbed, occupied, breathsAMinute, frames: truths };
  return { story, header: { capture: 1, ...source.setup }, config, frames, truth };
}

const pack = ({ frames, truth }) =>
  serialize({
    ms: Float64Array.from(frames, ({ ms }) => ms),
    bytes: Buffer.concat(frames.map(({ bytes }) => bytes)),
    present: Uint8Array.from(truth.frames, ({ present }) => PRESENT.indexOf(present)),
    mm: Uint16Array.from(truth.frames, ({ mm }) => mm ?? 0),
  });

function unpack(file) {
  const { ms, bytes, present, mm } = deserialize(file);
  return {
    frames: Array.from(ms, (ms, at) => ({ ms, bytes: bytes.subarray(at * FRAME_BYTES, (at + 1) * FRAME_BYTES) })),
    truths: Array.from(ms, (ms, at) => ({ s: ms / 1000, present: PRESENT[present[at]], mm: mm[at] || undefined })),
  };
}

/**
 * Tells films apart by what happens in them, so that an edit costs only the films that it changes. The first frames
 * stand for the simulator, the part and the settings, and the story is sampled from end to end.
 */
function fingerprint(tell, { story, frames }) {
  const hash = createHash('sha1').update(`${tell}${JSON.stringify([story.seconds, story.seen])}`);
  for (const bytes of [...TRACER, ...frames.map(({ bytes }) => bytes)]) hash.update(bytes);
  const numbers = [];
  for (let s = 0; s < story.seconds; s += FINGERPRINT.everyS) {
    const { at, pitchDeg = 0, yawDeg = 0 } = story.sensorAt?.(s) ?? story.sensor;
    numbers.push(...at, pitchDeg, yawDeg, story.ambientAt(s), story.celsiusAt(s), story.eitherAt?.(s) ? 1 : 0);
    for (const shape of s ? story.shapesAt(s) : [...story.fixed, ...story.shapesAt(s)])
      numbers.push(...shape.at, ...shape.half, shape.yaw ?? 0, shape.pitch ?? 0, shape.reflectance, +!!shape.person);
  }
  return hash.update(Float32Array.from(numbers)).digest('hex').slice(0, 12);
}

/** The seed of a kind's numbered story. Kinds differ, so that they do not all draw the same rooms. */
export const seedOf = (kind, number) => [...kind].reduce((sum, letter) => sum + letter.charCodeAt(0), number * 1009);

/** As `film`, for a kind's numbered story, and filmed only once. */
export function filmed(kind, number, settings = {}, tell = KINDS[kind]) {
  const seed = seedOf(kind, number);
  const opening = film(tell, seed, { ...settings, untilS: FINGERPRINT.filmS + (settings.timingBudgetMs ?? 0) / 250 });
  const path = join(FOLDER, `${kind}-${number}-${settings.rays ?? 'all'}-${fingerprint(tell, opening)}`);
  if (!existsSync(path)) {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(`${path}.${process.pid}`, pack(film(tell, seed, settings)));
    renameSync(`${path}.${process.pid}`, path);
  }
  const { frames, truths } = unpack(readFileSync(path));
  return { ...opening, frames, truth: { ...opening.truth, frames: truths } };
}
