import { PresenceDetector } from '../../src/presence/detector.ts';
import { Doorway } from '../../src/presence/doorway.ts';
import { Ranger } from '../../src/ranging/ranger.ts';
import { random } from '../../src/simulator/random.ts';
import { frameSource } from '../support/frame-source.ts';

export const OPTIONS = {
  onDelayMs: 0,
  offDelayMs: 2000,
  zones: [],
  ignore: [],
  backgroundAfterMs: 14_400_000,
  stillObjects: 'forget',
};

export const person = (mm) => ({ mm, reflectance: 0.3, fill: 1 / 3 });
export const wall = (mm, fill = 1) => ({ mm, reflectance: 0.5, fill });
export const floor = (mm) => ({ mm, reflectance: 0.3, depthMm: 300 });
export const ramp = (ms, from, to, overMs) => from + (to - from) * Math.min(ms / overMs, 1);
export const sway = (ms, mm, periodMs) => mm * Math.sin((2 * Math.PI * ms) / periodMs);

/** A simulated sensor whose histograms go through ranging and presence. */
export class Room {
  /** The time of the next frame. */
  ms = 0;

  constructor({ seed = 1, options = {}, stored = undefined, settings = {}, part = {} } = {}) {
    this.seed = seed;
    this.detector = new PresenceDetector({ ...OPTIONS, ...options }, stored);
    this.start(settings, part);
  }

  start(settings = {}, part = {}) {
    this.source = frameSource({ seed: this.seed++, settings, part });
    this.ranger = new Ranger(this.source.setup);
    this.detector.start(this.source.setup);
    this.source.next();
    this.ranger.measure(this.source.next().frame);
    this.startMs = this.ms;
  }

  /** A scene is a list of objects, or `{ objects, ambientMcps }`. */
  step(scene) {
    this.source.chip.scene = Array.isArray(scene) ? { objects: scene } : scene;
    const { frame, ms } = this.source.next();
    this.measurement = this.ranger.measure(frame);
    this.ms = this.startMs + this.source.chip.dueAt;
    return this.detector.update(frame, this.measurement.objects, this.startMs + ms);
  }

  run(seconds, scene) {
    return summarise(this, seconds, scene);
  }
}

/** Shows a sensor a scene, or a function from the time since this call to a scene, and sums up what came of it. */
export function summarise(sensor, seconds, scene) {
  const from = sensor.ms;
  const seen = { frames: 0, presentFrames: 0, onAfterMs: undefined, events: [], ids: new Set(), last: undefined };
  while (sensor.ms - from < seconds * 1000) {
    const ms = sensor.ms - from;
    seen.last = sensor.step(typeof scene === 'function' ? scene(ms) : scene);
    seen.frames++;
    for (const event of seen.last.events) seen.events.push({ ...event, ms });
    for (const { id } of seen.last.tracks) seen.ids.add(id);
    if (!seen.last.present) continue;
    seen.presentFrames++;
    seen.onAfterMs ??= ms;
  }
  return { ...seen, share: seen.presentFrames / seen.frames };
}

/**
 * The longest that someone waits for presence, from appearing to the end of the frame that reports it.
 * A frame shows what was there at its middle, so they may have come half a frame before it began.
 */
export function latencyMs({ seed, personMm, wallMm, ambientMcps = 0.1 }) {
  const room = new Room({ seed });
  room.run(6 + (seed % 7) / 30, { objects: [wall(wallMm)], ambientMcps });
  const { onAfterMs } = room.run(1, { objects: [person(personMm), wall(wallMm, 2 / 3)], ambientMcps });
  return (onAfterMs ?? Infinity) + 1.5 * room.source.setup.timingBudgetMs;
}

/** Half the width of a person and of the beam where they cross it. */
const REACH_MM = 250;

/**
 * People pass two sensors `apartMm` apart, one after another, at 0.5 to 2 m/s. A fifth turn back, anywhere up to the
 * far edge of the second beam. Returns what each did and what was counted.
 */
export function passDoorway({ passes, apartMm, behind, personMm, seed }) {
  const uniform = random(seed);
  const between = (least, most) => least + uniform() * (most - least);
  const doorway = new Doorway();
  const sensors = ['outer', 'inner'].map((side, index) => ({
    side,
    placeMm: (index - 0.5) * apartMm,
    room: new Room({ seed: 2 * seed + index, part: { fastOsc: 0xbccc + 300 * index } }),
  }));
  const play = (durationMs, placeAt, distanceMm) => {
    const from = Math.min(...sensors.map(({ room }) => room.ms));
    const counted = [];
    for (;;) {
      const { side, placeMm, room } = sensors[Number(sensors[1].room.ms < sensors[0].room.ms)];
      const { ms } = room;
      if (ms - from > durationMs) return counted;
      const cover = Math.min(Math.max((REACH_MM - Math.abs(placeAt(ms - from) - placeMm)) / 150, 0), 1);
      const objects = [{ ...behind, fill: 1 - 0.6 * cover }];
      if (cover) objects.push({ ...person(distanceMm), fill: 0.6 * cover });
      const crossing = doorway.update(side, room.step(objects), ms);
      if (crossing) counted.push(crossing);
    }
  };

  play(6000, () => Infinity);
  const edgeMm = apartMm / 2 + REACH_MM;
  return Array.from({ length: passes }, () => {
    const sign = uniform() < 0.5 ? 1 : -1;
    const speed = between(0.5, 2);
    const turns = uniform() < 0.2;
    const turnMm = turns ? between(100, 2 * edgeMm - 100) : Infinity;
    const placeAt = (ms) => sign * (Math.min(ms * speed, 2 * turnMm - ms * speed) - edgeMm);
    const walkMs = (turns ? 2 * turnMm : 2 * edgeMm) / speed;
    const counted = play(walkMs + between(2500, 3500), placeAt, between(...personMm));
    return { speed, turnMm, expected: turns ? [] : [sign > 0 ? 'entered' : 'left'], counted };
  });
}
