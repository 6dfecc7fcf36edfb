import { PresenceDetector } from '../../src/presence/detector.ts';
import { Ranger } from '../../src/ranging/ranger.ts';
import { frameSource } from '../support/frame-source.ts';

export const OPTIONS = {
  onDelayMs: 0,
  offDelayMs: 2000,
  zones: [],
  ignore: [],
  backgroundAfterMs: 14_400_000,
  stillObjects: 'forget',
};
/** As real parts are: the window shines, and the ambient-only bins read low. */
const PART = { crosstalkMcps: 0.3, crosstalkMm: 40, ambientBinsGain: 0.94, spadHunt: 0.045 };

export const person = (mm, fill = 1 / 3) => ({ mm, reflectance: 0.3, fill });
export const wall = (mm, fill = 1) => ({ mm, reflectance: 0.5, fill });
export const floor = (mm) => ({ mm, reflectance: 0.3, depthMm: 300 });
export const ramp = (ms, from, to, overMs) => from + (to - from) * Math.min(ms / overMs, 1);
export const sway = (ms, mm, periodMs) => mm * Math.sin((2 * Math.PI * ms) / periodMs);
export const zone = (name, minMm, maxMm, rest = {}) => ({
  name,
  minMm,
  maxMm,
  onDelayMs: 0,
  offDelayMs: 0,
  hysteresisMm: 50,
  ...rest,
});

/** A simulated sensor whose histograms go through ranging and presence. */
export class Room {
  /** The time of the next frame. */
  ms = 0;

  constructor({ seed = 1, options = {}, stored = undefined, settings = {}, part = {} } = {}) {
    this.seed = seed;
    this.detector = new PresenceDetector({ ...OPTIONS, ...options }, stored && JSON.parse(JSON.stringify(stored)));
    this.start(settings, part);
  }

  /** One that has learned a scene. */
  static of(scene, setup = {}) {
    const room = new Room(setup);
    room.run(7, scene);
    return room;
  }

  start(settings = {}, part = {}) {
    this.source = frameSource({ seed: this.seed++, settings, part: { ...PART, ...part } });
    this.ranger = new Ranger(this.source.setup);
    this.ranger.measure(this.source.next().frame);
    this.detector.start(this.ranger);
    this.startMs = this.ms;
  }

  /** A scene is a list of objects, or the simulator's `{ objects, ambientMcps, … }`. */
  step(scene) {
    this.source.chip.scene = Array.isArray(scene) ? { objects: scene } : scene;
    const { frame, ms } = this.source.next();
    this.ms = this.startMs + this.source.chip.dueAt;
    const { objects } = this.ranger.measure(frame);
    return this.detector.update(this.ranger.histograms[frame.streamCount & 1], objects, this.startMs + ms);
  }

  /** Shows a scene, or a function from the time since this call to a scene, and sums up what came of it. */
  run(seconds, scene) {
    const from = this.ms;
    const seen = { frames: 0, presentFrames: 0, onAfterMs: undefined, events: [], ids: new Set(), last: undefined };
    while (this.ms - from < seconds * 1000) {
      const ms = this.ms - from;
      seen.last = this.step(typeof scene === 'function' ? scene(ms) : scene);
      seen.frames++;
      for (const event of seen.last.events) seen.events.push({ ...event, ms });
      for (const { id } of seen.last.tracks) seen.ids.add(id);
      if (!seen.last.present) continue;
      seen.presentFrames++;
      seen.onAfterMs ??= ms;
    }
    return { ...seen, share: seen.presentFrames / seen.frames };
  }
}
