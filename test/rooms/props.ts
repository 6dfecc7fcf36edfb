// People, furniture, light and warmth for stories. Times are seconds, lengths mm, and reflectances are at 940 nm.
import { random } from '../../src/simulator/random.ts';

export const TOWARDS_SENSOR = Math.PI;
/** The room is empty for this long at the start of most stories. */
export const SETTLE_S = 20;

export function dice(seed) {
  const uniform = random(seed);
  for (let draw = 0; draw < 8; draw++) uniform();
  const between = (low, high) => low + (high - low) * uniform();
  return {
    uniform,
    between,
    chance: (share) => uniform() < share,
    sign: () => (uniform() < 0.5 ? -1 : 1),
    oneOf: (list) => list[Math.floor(between(0, list.length))],
  };
}

const shape = (form, at, half, reflectance, yaw = 0, pitch = 0, person = false, pet = false) => ({
  form,
  at,
  half,
  reflectance,
  yaw,
  pitch,
  person,
  pet,
});
export const box = (at, half, reflectance, yaw, pitch) => shape('box', at, half, reflectance, yaw, pitch);
export const ball = (at, half, reflectance, yaw, pitch) => shape('ball', at, half, reflectance, yaw, pitch);
/** Slanted glass or gloss sends the beam elsewhere: it hides what is behind it, and returns nothing. */
export const glass = (at, half, yaw, pitch) => box(at, half, 0, yaw, pitch);

/** Makes these shapes count as presence: as someone who is `standing`, or who has `settled` in a seat or a bed. */
export function alive(shapes, stands = false) {
  for (const each of shapes) each.person = stands ? 'standing' : 'settled';
  return shapes;
}

/** Four walls and a floor. The sensor's wall is at y = 0. */
export function room({ between }, { width, depth, height = 2500, middle = 0 }) {
  return [
    shape('walls', [middle, depth / 2 - 5, height / 2], [width / 2, depth / 2 + 5, height / 2], between(0.55, 0.85)),
    box([middle, depth / 2, 0], [width / 2, depth / 2, 5], between(0.15, 0.55)),
  ];
}

/** Moves shapes drawn around the origin to a place. */
export function place(shapes, { x, y, z = 0, yaw: turn = 0 }) {
  const cos = Math.cos(turn);
  const sin = Math.sin(turn);
  return shapes.map(({ form, at, half, reflectance, yaw, pitch, person, pet }) => {
    const to = [x + at[0] * cos - at[1] * sin, y + at[0] * sin + at[1] * cos, z + at[2]];
    return shape(form, to, half, reflectance, yaw + turn, pitch, person, pet);
  });
}

/** The place that is `ahead` of a spot as it faces, and to its `right`. */
export function offset({ x, y, yaw = 0 }, ahead, right = 0) {
  return { x: x + right * Math.cos(yaw) - ahead * Math.sin(yaw), y: y + right * Math.sin(yaw) + ahead * Math.cos(yaw) };
}

export const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
export const heading = (from, to) => Math.atan2(from.x - to.x, to.y - from.y);
/** The same direction as `yaw`, by the shortest turn from another. */
export const turnFrom = (from, yaw) => from + Math.atan2(Math.sin(yaw - from), Math.cos(yaw - from));

export const mix = (from, to, share) => from + (to - from) * share;
export const ease = (share) => (share <= 0 ? 0 : share >= 1 ? 1 : share * share * (3 - 2 * share));
export const during =
  (...spans) =>
  (seconds) =>
    spans.some(([from, to]) => seconds >= from && seconds < to);
/** The shapes of several actors as one `shapesAt`. */
export const together =
  (...actors) =>
  (seconds) =>
    [].concat(...actors.map(({ shapesAt }) => shapesAt(seconds)));

/**
 * Values that ease from one mark to the next. `to(seconds, values)` adds a mark; `now` is the last mark's time.
 * On the way there, `vary(share, seconds)` may give other values.
 */
export function timeline(first) {
  const marks = [{ time: 0, values: first, changed: [] }];
  let next = 0;
  const line = {
    now: 0,
    last: first,
    to(seconds, values = {}, vary) {
      const changed = Object.keys(values).filter((key) => values[key] !== line.last[key]);
      marks.push({ time: (line.now += seconds), values: (line.last = { ...line.last, ...values }), changed, vary });
      return line;
    },
    until: (seconds) => line.to(Math.max(seconds - line.now, 0)),
    at(seconds) {
      while (next > 0 && marks[next - 1].time > seconds) next--;
      while (next < marks.length && marks[next].time <= seconds) next++;
      if (next === 0 || next === marks.length) return next ? line.last : first;
      const before = marks[next - 1];
      const { time, values, changed, vary } = marks[next];
      if (!changed.length && !vary) return values;
      const share = (seconds - before.time) / (time - before.time);
      const now = { ...values };
      for (const key of changed) now[key] = mix(before.values[key], values[key], ease(share));
      return vary ? Object.assign(now, vary(share, seconds)) : now;
    },
  };
  return line;
}

/** A smooth irregular signal of about ±1. */
export function wander({ between }, fastestS, slowestS) {
  const waves = Array.from({ length: 5 }, () => ({
    speed: (2 * Math.PI) / (fastestS * (slowestS / fastestS) ** between(0, 1)),
    phase: between(0, 7),
  }));
  return (seconds) => {
    let sum = 0;
    for (const { speed, phase } of waves) sum += Math.sin(speed * seconds + phase);
    return sum / 2.5;
  };
}

/** How far the chest is from its middle place: 10 to 20 breaths a minute, 4 to 10 mm from full to empty. */
export function breathing(luck) {
  const [perMinute, mm] = [luck.between(10, 20), luck.between(2, 5)];
  const [pace, depth] = [wander(luck, 20, 90), wander(luck, 15, 60)];
  return {
    perMinute,
    at: (seconds) =>
      mm * (1 + 0.25 * depth(seconds)) * Math.sin((2 * Math.PI * perMinute * seconds) / 60 + pace(seconds)),
  };
}

/**
 * The same, breath by breath: 7 to 22 a minute, no two alike, with sighs, pauses, and spells at a third of the depth.
 * Thick clothes may pass on only 2 mm of it.
 */
export function unevenBreathing({ uniform }) {
  // It has dice of its own, since breaths are drawn as they are needed.
  const luck = dice(Math.floor(uniform() * 2 ** 31));
  const { between, chance } = luck;
  const [perMinute, mm, inShare, scatter] = [between(7, 22), between(1, 5), between(0.33, 0.48), between(0.05, 0.3)];
  const [pace, depth] = [wander(luck, 30, 240), wander(luck, 15, 120)];
  const chest = timeline({ mm: -mm }).to(between(0, 1));
  let shallowUntilS = 0;

  function breathe() {
    const { now } = chest;
    const seconds = (60 / perMinute) * (1 + 0.2 * pace(now)) * (1 + between(-scatter, scatter));
    if (now > shallowUntilS && chance(seconds / 200)) shallowUntilS = now + between(15, 70);
    const sigh = chance(seconds / 200);
    const usual = (now < shallowUntilS ? 1 / 3 : 1) * (1 + 0.2 * depth(now)) * (1 + between(-scatter, scatter));
    const [deep, length] = sigh ? [between(2, 3), 1.5 * seconds] : [usual, seconds];
    chest.to(inShare * length, { mm: mm * (2 * deep - 1) });
    chest.to((0.9 - inShare) * length, { mm: mm * between(-1.1, -0.9) }).to(0.1 * length);
    if (chance(sigh ? 0.5 : 0.02)) chest.to(between(2, 10));
  }
  return {
    perMinute,
    at(seconds) {
      while (chest.now <= seconds) breathe();
      return chest.at(seconds).mm;
    },
  };
}

/** A fifth of clothes are dark. */
export const fabric = ({ between, chance }) => (chance(0.2) ? between(0.06, 0.15) : between(0.35, 0.8));

/** Someone whose `moves` are { x, y, yaw, sit, lean }. They face along their own y, and sway while they stand. */
export function person(luck, start, breathe = breathing) {
  const { between } = luck;
  const size = between(0.88, 1.08);
  const [top, legs, skin] = [fabric(luck), fabric(luck), between(0.3, 0.5)];
  const [breath, sway] = [breathe(luck), wander(luck, 2, 15)];
  const moves = timeline({ yaw: 0, sit: 0, lean: 0, ...start });
  return {
    moves,
    breath,
    walk(x, y, speed = between(600, 1500)) {
      moves.to(0.3, { yaw: turnFrom(moves.last.yaw, heading(moves.last, { x, y })) });
      return moves.to(apart(moves.last, { x, y }) / speed + 0.2, { x, y });
    },
    /** Stays put, shifting by up to `mm` once in about `everyS`. */
    stay(seconds, everyS, mm) {
      const [end, { lean }] = [moves.now + seconds, moves.last];
      for (let rest; (rest = everyS * between(0.2, 1.8)) + moves.now + 2 < end;)
        moves.to(rest).to(between(0.6, 2), { lean: lean + between(0, mm) });
      return moves.until(end);
    },
    shapesAt(seconds) {
      const pose = moves.at(seconds);
      const { sit } = pose;
      const hip = size * (950 - 430 * sit);
      const ahead = pose.lean + sway(seconds) * (6 - 5.7 * sit);
      const stride = (1 - sit) * 130 * Math.sin((pose.x + pose.y) / 220);
      const chest = breath.at(seconds) / 2;
      const parts = [
        ball([0, 0.6 * ahead + chest, hip + 290 * size], [200 * size, 125 * size + chest, 350 * size], top),
        ball([0, ahead, hip + 700 * size], [80, 95, 115], skin),
      ];
      const thigh = [size * 90, size * mix(90, 270, sit), size * mix(280, 85, sit)];
      for (const side of [-1, 1]) {
        const x = size * side * mix(95, 105, sit);
        parts.push(
          ball(
            [side * 240 * size, 0.6 * ahead - side * stride + 70 * sit, hip + 250 * size],
            [50, 60, 300 * size],
            top,
          ),
          ball([x, size * mix(side * stride, 230, sit), size * mix(720, 520, sit)], thigh, legs),
          ball([x, size * mix(2 * side * stride, 460, sit), size * 250], [60, 60, 270 * size], legs),
        );
      }
      return place(alive(parts, sit < 0.5), pose);
    },
  };
}

/** A chair that faces along its own y. */
export function chair({ between }) {
  const [reflectance, top] = [between(0.08, 0.6), between(900, 1300)];
  return [
    box([0, 60, 440], [240, 240, 35], reflectance),
    box([0, -190, (top + 520) / 2], [230, 30, (top - 520) / 2], reflectance),
  ];
}

/** Ambient Mcps: daylight with clouds, a filament lamp that flickers and is switched, and bursts from a remote control. */
export function lighting(luck, seconds, daylightMcps = 0.02 * 75 ** luck.uniform()) {
  const { between, chance } = luck;
  const clouds = wander(luck, 8, 400);
  const lampMcps = chance(0.5) ? between(0.1, 1) : 0;
  const switches = Array.from({ length: 4 }, () => between(0, seconds));
  const presses = Array.from({ length: chance(0.4) ? 6 : 0 }, () => between(0, seconds));
  // A frame asks 25 times, and clouds are slow, so they are worked out ten times a second and joined by lines.
  const daylight = [];
  return (at) => {
    const tenth = Math.max(Math.floor(10 * at), 0);
    while (daylight.length < tenth + 2) daylight.push(daylightMcps * 2 ** clouds(daylight.length / 10));
    let mcps = mix(daylight[tenth], daylight[tenth + 1], 10 * at - tenth);
    let lit = false;
    for (const time of switches) if (time < at) lit = !lit;
    if (lit && lampMcps) mcps += lampMcps * (1 + 0.1 * Math.sin(2 * Math.PI * ((100 * at) % 1)));
    for (const time of presses) if (at > time && at < time + 0.4 && (at - time) % 0.108 < 0.04) return mcps + 0.8;
    return mcps;
  };
}

/** Degrees above the start: the part warms itself for some minutes, and the room drifts. */
export function warmth(luck) {
  const [own, drift] = [luck.between(1, 6), wander(luck, 900, 5000)];
  return (seconds) => own * (1 - Math.exp(-seconds / 120)) + 2 * (drift(seconds) - drift(0));
}
