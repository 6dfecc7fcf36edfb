// Turns a story into a scene for the simulator's chip, with the flaws of a real part, and keeps each frame's truth.
import { addPulse, GAIN, MAX_SPADS, MIN_SPADS, MM_PER_NS, TARGET_TOTAL_MCPS } from '../../src/simulator/optics.ts';
import { gaussian } from '../../src/simulator/random.ts';
import { aim, beam, cast, inBeam, View } from './rays.ts';

/** To a bin. */
const CELLS = 16;
/** The bins that a pulse touches, and how many of them lie before its centre. */
const [REACH, BEFORE] = [9, 3];
const LONGEST_PERIOD = 24;
const DRIFT_MM_PER_C = 1.3;
const POWER_PER_C = -0.003;
const POWER_JITTER = 0.004;
const DISTANCE_JITTER_MM = 0.6;
const BOUNCES_MM = [400, 700, 1000, 1300, 1600];
const FULL_BOUNCE_MM = 2500;
const [GROUPS, SAMPLES_PER_GROUP] = [6, 4];
/** A person must be seen once they take this much of the beam, and change one frame by this many variances. */
const SEEN = { share: 0.1, deviance: 25 };
export const UNSEEN_SHARE = 0.002;

const sameTriple = (a, b) => a[0] === b[0] && a[1] === b[1] && a[2] === b[2];
const sameShape = (a, b) =>
  sameTriple(a.at, b.at) &&
  sameTriple(a.half, b.half) &&
  a.yaw === b.yaw &&
  a.pitch === b.pitch &&
  a.form === b.form &&
  a.reflectance === b.reflectance;

/** A story's views at one moment: the `scenery`, which is cast again only when it has changed, and the `whole` with its people. */
class Camera {
  constructor(story, rays) {
    this.story = story;
    this.light = beam(story.sensor, rays);
    [this.scenery, this.peopled] = [new View(this.light.count), new View(this.light.count)];
  }

  look(seconds) {
    const { story, light } = this;
    const sensor = story.sensorAt?.(seconds) ?? story.sensor;
    const turned = !this.fixed || sensor.pitchDeg !== this.sensor.pitchDeg || sensor.yawDeg !== this.sensor.yawDeg;
    if (turned) [this.sensor, this.fixed] = [sensor, cast(aim(light, sensor), story.fixed)];

    const [things, people] = [[], []];
    for (const shape of story.shapesAt(seconds)) if (inBeam(light, shape)) (shape.person ? people : things).push(shape);
    const before = this.things;
    if (turned || things.length !== before.length || things.some((shape, i) => !sameShape(shape, before[i])))
      cast(light, things, this.scenery.copy(this.fixed), story.fixed.length);
    this.things = things;
    this.people = people;
    this.firstPerson = story.fixed.length + things.length;
    this.whole = people.length ? cast(light, people, this.peopled.copy(this.scenery), this.firstPerson) : this.scenery;
  }

  /** The share of the beam that lands on people, and their distance weighted by the light that they return. */
  onPeople() {
    const { light, whole, firstPerson } = this;
    let share = 0;
    let mcps = 0;
    let moment = 0;
    for (let ray = this.people.length ? 0 : light.count; ray < light.count; ray++) {
      if (whole.shape[ray] < firstPerson) continue;
      share += light.weights[ray];
      mcps += whole.mcps[ray];
      moment += whole.mcps[ray] * whole.mm[ray];
    }
    return { share, mm: mcps ? Math.round(moment / mcps) : undefined };
  }
}

/** Shares light between the two cells around a place. What comes later than one period is counted in the next. */
function addLight(cells, period, place, mcps) {
  while (place >= period) place -= period;
  const cell = place | 0;
  const later = mcps * (place - cell);
  cells[cell] += mcps - later;
  cells[cell + 1] += later;
}

const unwrapped = new Float64Array(LONGEST_PERIOD + REACH);

/** From the light of a view to the Mcps in each phase bin of one part. */
class Receiver {
  cells = new Float64Array(LONGEST_PERIOD * CELLS + 1);

  constructor(part) {
    this.part = part;
    const pulses = Array.from({ length: CELLS }, (_, cell) => {
      const shares = new Array(2 * REACH).fill(0);
      addPulse(shares, 2 * BEFORE + cell / CELLS, 1, part.pulse, 0);
      return shares.slice(BEFORE, BEFORE + REACH);
    });
    this.pulses = Float64Array.from(pulses.flat());
  }

  tune({ zeroBins, offsetMm, periodBins, binNs }, shiftMm) {
    this.periodBins = periodBins;
    this.cellsPerMm = CELLS / (GAIN * binNs * MM_PER_NS);
    this.zeroCell = zeroBins * CELLS + (shiftMm - GAIN * offsetMm) * this.cellsPerMm;
  }

  rates({ mm, mcps }) {
    const { cells, part, periodBins, pulses, zeroCell, cellsPerMm } = this;
    const period = periodBins * CELLS;
    cells.fill(0);
    let bounced = 0;
    let moment = 0;
    for (let ray = 0; ray < mm.length; ray++) {
      const light = mcps[ray];
      if (light === 0) continue;
      const far = mm[ray];
      const again = light * (far < FULL_BOUNCE_MM ? far * far * FULL_BOUNCE_MM ** -2 : 1);
      bounced += again;
      moment += again * far;
      addLight(cells, period, zeroCell + far * cellsPerMm, light);
    }
    const again = (part.bounce * bounced) / BOUNCES_MM.length;
    for (let i = 0; again && i < BOUNCES_MM.length; i++)
      addLight(cells, period, zeroCell + (moment / bounced + BOUNCES_MM[i]) * cellsPerMm, again);
    addLight(cells, period, zeroCell + part.crosstalkMm * cellsPerMm, part.crosstalkMcps);

    unwrapped.fill(0);
    for (let cell = 0; cell <= period; cell++) {
      const light = cells[cell];
      if (light === 0) continue;
      const bin = (cell / CELLS) | 0;
      const first = (cell - bin * CELLS) * REACH;
      for (let i = 0; i < REACH; i++) unwrapped[bin + i] += light * pulses[first + i];
    }
    const rates = new Array(periodBins).fill(0);
    for (let i = 0; i < periodBins + REACH; i++) rates[(i + periodBins - BEFORE) % periodBins] += unwrapped[i];
    return rates;
  }
}

/** How much of the ambient light reaches the sensor: pale surfaces send it more. */
function brightness({ weights }, { reflectance }) {
  let albedo = 0;
  for (let ray = 0; ray < weights.length; ray++) albedo += weights[ray] * reflectance[ray];
  return 0.3 + albedo;
}

/** The six groups of four bins are exposed one after another, so each sees the lamps at its own time. */
function ambientOfGroup(story, group, { ms, frameMs }) {
  let sum = 0;
  for (let sample = 0.5; sample < SAMPLES_PER_GROUP; sample++)
    sum += story.ambientAt((ms + ((group + sample / SAMPLES_PER_GROUP) / GROUPS - 0.5) * frameMs) / 1000);
  return sum / SAMPLES_PER_GROUP;
}

/**
 * A scene for a `Chip`, from a story that has `ambientAt` and `celsiusAt`. After each frame its `truth` is
 * { present, mm }, where `present` is null while a person is at the edge of the view or too faint to insist on, and
 * while the story's `eitherAt` says so.
 */
export function stage(story, uniform, rays) {
  const camera = new Camera(story, rays);
  const seen = { ...SEEN, ...story.seen };
  let receiver;
  let weighed = { deviance: 0 };
  const scene = {
    camera,
    expose(exposure) {
      const { ms, part, stream, binUs, widthBins } = exposure;
      const seconds = ms / 1000;
      const warmer = story.celsiusAt(seconds);
      receiver ??= new Receiver(part);
      receiver.tune(exposure, DRIFT_MM_PER_C * warmer + DISTANCE_JITTER_MM * gaussian(uniform));
      const power = 1 + POWER_PER_C * warmer + POWER_JITTER * gaussian(uniform);

      camera.look(seconds);
      const rates = receiver.rates(camera.whole);
      const bright = brightness(camera.light, camera.whole);
      const ambientMcps = story.ambientAt(seconds) * bright;
      const wanted = (MAX_SPADS * TARGET_TOTAL_MCPS) / rates.reduce((sum, mcps) => sum + mcps, ambientMcps);
      const spads = Math.min(Math.max(Math.round(wanted * (stream & 2 ? 1 - part.spadHunt : 1)), MIN_SPADS), MAX_SPADS);
      const us = (binUs * spads) / MAX_SPADS;
      const countsPerMcps = us * power * widthBins;
      const means = rates.map((mcps) => us * ambientMcps + countsPerMcps * mcps);

      const { share, mm } = camera.onPeople();
      // Someone who keeps their place, and is far above the noise, need not be weighed in every frame.
      const settled =
        weighed.deviance > 4 * seen.deviance && Math.abs(share - weighed.share) < 0.01 && ms < weighed.ms + 500;
      if (share >= seen.share && !settled) {
        const without = receiver.rates(camera.scenery);
        const deviance = means.reduce(
          (sum, mean, bin) => sum + (countsPerMcps * (without[bin] - rates[bin])) ** 2 / mean,
          0,
        );
        weighed = { ms, share, deviance };
      }
      const plain = share >= seen.share && weighed.deviance >= seen.deviance;
      if (share < UNSEEN_SHARE) scene.truth = { present: story.eitherAt?.(seconds) ? null : false, mm: undefined };
      else scene.truth = { present: plain || null, mm };

      const glow = [];
      for (let group = 0; group < GROUPS; group++)
        glow.push(us * (ambientOfGroup(story, group, exposure) * bright - ambientMcps));
      return { means, ambient: us * ambientMcps * part.ambientBinsGain, spads, glow };
    },
  };
  return scene;
}
