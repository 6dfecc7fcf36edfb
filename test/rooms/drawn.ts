// Short stories in which everything is drawn by lot, for fitting. Rests are brief, since what is fitted is the way that
// people and things arrive and leave.
import { drawRoom } from './drawn-room.ts';
import { errands, restS } from './errands.ts';
import { figure, stroll } from './figure.ts';
import { TO_LEARN_S, TO_PARK_S } from './household.ts';
import { alive, apart, box, during, lighting, offset, place, timeline, together } from './props.ts';
import { blind, breeze, ceilingFan, cloth, leaf, movable, pet, plant, robot, standingFan, table } from './things.ts';

const EMPTY_S = 7;
const LENGTH_S = { least: 40, most: 150 };
/** How often each errand is drawn. Those that need a door or a blind come to nothing in most rooms. */
const ERRANDS = {
  pass: 2,
  stand: 3,
  chair: 6,
  sofa: 3,
  bed: 2,
  bring: 3,
  fetch: 2,
  push: 2,
  shift: 4,
  cupboard: 1,
  door: 6,
  blind: 4,
  curtain: 3,
  knock: 1,
};
const BY_LOT = Object.entries(ERRANDS).flatMap(([name, lots]) => new Array(lots).fill(name));

/** Someone who pays visits until about `untilS`. They may come in with the last one, or join someone at rest. */
function addPerson(luck, set, untilS) {
  const { between, chance, oneOf } = luck;
  const who = figure(luck, { sidesteps: set.inReach, size: chance(0.12) ? between(0.55, 0.8) : between(0.86, 1.1) });
  const { all, leave, join } = errands(luck, set, who);
  const { moves } = who;
  const [rest, first] = [oneOf(set.rests), set.firstVisit];
  if (rest && chance(0.6)) {
    join(rest);
    moves.to(Math.max(between(rest.fromS - 8, rest.toS - 6), EMPTY_S));
  } else if (first && chance(0.5)) {
    join(first);
    moves.to(first.fromS + between(0.7, 2));
  } else moves.to(EMPTY_S + between(0, first ? 25 : 3));

  for (let visits = 0; visits < 6 && (!visits || moves.now < untilS); visits++) {
    const fromS = moves.now;
    for (let left = oneOf([1, 1, 1, 2, 2, 3]), tries = 0; left && tries < 20; tries++) {
      const before = moves.now;
      all[oneOf(BY_LOT)]();
      if (moves.now === before) continue;
      set.firstVisit ??= { x: moves.last.x, y: moves.last.y, fromS, wayIn: who.wayIn };
      left = moves.now > untilS ? 0 : left - 1;
    }
    leave();
    join(undefined);
    set.endS = Math.max(set.endS, moves.now);
    moves.to(restS(luck));
  }
  set.add(who);
}

/** A cat or a dog roams and rests, on the floor, or on a table where the beam does not reach the floor. */
function addPet(luck, set) {
  const { between, chance, oneOf } = luck;
  const size = chance(0.5) ? between(0.8, 1.2) : between(1.4, 2.6);
  const stops = Array.from({ length: oneOf([1, 1, 2, 3]) }, () => {
    const floor = set.spot([0, 280 * size]);
    const perch = (!floor || chance(0.2)) && set.spot([450, 1100]);
    return perch ? set.take({ ...perch, z: Math.max(perch.z - 170 * size, 300) }) : floor && { ...floor, z: 0 };
  }).filter(Boolean);
  if (!stops.length) return;
  const animal = pet(luck, set.wayOut(stops[0]).at(-1), size);
  const { moves } = animal;
  const fromS = moves.to(EMPTY_S + between(0, 25)).now;
  const trot = (to) => stroll(luck, moves, to, between(300, 1400));
  for (const { x, y, z } of stops) {
    if (z) set.fixed.push(...place(table(luck, z, [350, 250]), { x, y }));
    const foot = offset({ x, y, yaw: between(0, 2 * Math.PI) }, z ? 500 : 0);
    trot(foot)
      .to(0.5, { x, y, z })
      .to(between(0.5, 2), { yaw: moves.last.yaw + between(-2, 2) });
    moves.to(restS(luck)).to(0.5, { ...foot, z: 0 });
  }
  if (chance(0.8)) trot(set.wayOut(moves.last).at(-1));
  set.either.push([fromS, apart(moves.last, stops.at(-1)) > 600 ? moves.now : Infinity]);
  set.endS = Math.max(set.endS, moves.now);
  set.add(animal);
}

/** A robot drives to and fro, and parks. */
function addRobot(luck, set) {
  const { between } = luck;
  const stops = Array.from({ length: Math.floor(between(1, 4)) }, () => set.spot([-100, 100])).filter(Boolean);
  if (!stops.length) return;
  const { moves } = set.add(movable(robot(luck), set.wayOut(stops[0]).at(-1)));
  const fromS = moves.to(EMPTY_S + between(0, 10)).now;
  for (const stop of stops) stroll(luck, moves, stop, between(200, 350), 0).to(between(0.5, 2));
  set.either.push([fromS, moves.now + TO_PARK_S]);
  set.endS = Math.max(set.endS, moves.now);
}

/** Something that keeps moving in one place, from the start or from later on. */
function addStirring(luck, set) {
  const { between, chance, oneOf } = luck;
  const fromS = chance(0.4) ? -5 : EMPTY_S + between(0, 25);
  const name = oneOf(['curtain', 'curtain', 'plant', 'fan']);
  const spot = set.spot([500, 2200]);
  if (!spot) return;
  const makers = {
    curtain() {
      const [width, swingMm] = [between(500, 1600), between(15, 130)];
      const at = chance(0.6) ? { x: between(-500, 500), y: set.wall.y - 200 } : { x: spot.x + width / 2, y: spot.y };
      return cloth(luck, { ...at, width, swingMm, top: 2200, bottom: between(50, 900) }, breeze(luck, fromS));
    },
    plant: () => plant(luck, set.take(spot), breeze(luck, fromS)),
    fan: () => (spot.z > 1900 ? ceilingFan : standingFan)(luck, { ...set.take(spot), yaw: between(-2, 2) }, fromS),
  };
  set.add({ shapesAt: makers[name]() });
  set.either.push([fromS, Math.max(fromS, 0) + TO_LEARN_S]);
}

/** The door in the far wall, or else perhaps a blind there, which a motor may move. */
function addFittings(luck, set) {
  const { between, chance, sign } = luck;
  if (set.doorway) {
    set.doorOpens = sign();
    const yaw = set.doorway.yaw + (chance(0.5) ? 0 : set.doorOpens * between(0.1, 1.5));
    set.door = set.add(movable(leaf(luck), { ...offset(set.doorway, 0, -420), yaw }));
  } else if (set.sensor.pitchDeg > -25 && chance(0.45)) {
    const lowered = chance(0.3);
    const { moves, window } = (set.blind = set.add(blind(luck, set.wall, lowered ? 600 : 2200)));
    set.fixed.push(...window);
    if (chance(0.6)) return;
    const fromS = moves.to(EMPTY_S + between(0, 30)).now;
    set.either.push([fromS, moves.to(between(6, 20), { low: lowered ? 2200 : between(500, 1200) }).now + TO_PARK_S]);
  }
}

/** Flat boards for a person and for what they bring, which may slide or jump, as objects do in the simulator's scenes. */
export function boards(luck) {
  const { between, chance, oneOf } = luck;
  const depth = between(1800, 4500);
  const [briskly, anyMm] = [() => oneOf([0, 0.4, between(0.1, 1.2)]), () => between(450, Math.min(depth - 300, 2500))];
  // In the simulator's scenes nothing casts a shadow. Here the boards then pass under the wall's edge.
  const split = Number(chance(0.6));
  /** It covers a share of the beam's width, from the left or the right. */
  const board = (side, reflectance, moves) => (seconds) => {
    const { mm, share } = moves.at(seconds);
    return share > 0 ? [box([side * mm * (0.6 - 0.4 * share), mm, -split * mm], [0.4 * mm, 1, mm], reflectance)] : [];
  };
  const [who, thing] = [0, 1].map(() => timeline({ mm: anyMm(), share: 0 }));
  for (let visits = 0; visits < 2; visits++) {
    const comesS = who.to(EMPTY_S).now;
    who.to(briskly(), { share: between(0.3, 1) }).to(between(1, 8));
    for (let moves = oneOf([0, 1, 2]); moves > 0; moves--) {
      const mm = chance(0.5) ? anyMm() : Math.max(who.last.mm + between(-350, 250), 400);
      who.to(chance(0.4) ? 0 : Math.abs(mm - who.last.mm) / between(200, 1200), { mm }).to(oneOf([1, 5, 60]));
    }
    const share = thing.last.share ? 0 : between(0.15, 0.6);
    if (chance(0.8)) thing.until(oneOf([comesS, who.now, between(comesS, who.now)])).to(briskly(), { share });
    who.to(briskly(), { share: 0 }).to(60);
  }
  const [person, brought] = [board(-1, between(0.15, 1), who), board(1, between(0.15, 1), thing)];
  return {
    sensor: { at: [0, 0, 0] },
    fixed: [box([0, depth, split * depth], [depth, 1, depth], between(0.2, 1))],
    shapesAt: (seconds) => [...brought(seconds), ...alive(person(seconds))],
    seconds: who.now,
    disturbed: true,
  };
}

export function drawn(luck) {
  const { between, chance, oneOf } = luck;
  const actors = [];
  const set = Object.assign(drawRoom(luck), {
    rests: [],
    sofaSeats: [],
    either: [],
    endS: 0,
    add: (actor) => actors[actors.push(actor) - 1],
  });
  set.turn = timeline(set.sensor);
  addFittings(luck, set);
  if (chance(0.25)) addStirring(luck, set);
  const untilS = between(20, 70);
  for (let count = oneOf([1, 1, 2, 2, 2, 3]), tries = 0; (count > 0 || !set.endS) && tries < 6; count--, tries++)
    (chance(0.75) ? addPerson : oneOf([addPet, addPet, addRobot]))(luck, set, untilS);

  const seconds = Math.min(Math.max(set.endS + between(8, 20), LENGTH_S.least), LENGTH_S.most);
  return {
    mounting: set.mounting,
    sensor: set.sensor,
    sensorAt: set.turn.at,
    fixed: set.fixed,
    shapesAt: together(...actors),
    seconds,
    eitherAt: during(...set.either),
    disturbed: true,
    ...(chance(0.1) && { ambientAt: lighting(luck, seconds, between(1.5, 6)) }),
  };
}
