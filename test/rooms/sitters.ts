// Someone keeps still for minutes, in a way that is easy to take for a thing, or while others come and go.
import { carry, figure, holdUp, rolledFrom, stroll } from './figure.ts';
import { facingWall, lookingDown, lounge, PLAIN, shelf } from './plain.ts';
import { chair, during, heading, offset, place, room, SETTLE_S, timeline, together, TOWARDS_SENSOR } from './props.ts';
import { bed, leaf, luggage, movable, partition, pet, table } from './things.ts';

/** People come from this far aside, which is out of view. */
const ASIDE_MM = 2400;

/** A chair in the middle of the view, in a room of its own. */
export function parlour(luck, { y = luck.between(1300, 2200), behind = luck.between(900, 2200) } = {}) {
  const seat = { x: luck.between(-120, 120), y, yaw: TOWARDS_SENSOR + luck.between(-1, 1) };
  const fixed = [...room(luck, { width: 6000, depth: y + behind }), ...place(chair(luck), seat)];
  return { seat, setting: { sensor: shelf(luck, 750, 1200), fixed } };
}

/** Someone who comes into the room from one side at `fromS`. */
export function arriving(luck, y, fromS = SETTLE_S, looks = {}) {
  const who = figure(luck, looks);
  const door = { x: luck.sign() * ASIDE_MM, y };
  who.moves.to(fromS);
  who.enter(door);
  return { ...who, door };
}

/** Someone who comes, sits nearly still from `seatedS` for some seconds, and goes. */
export function sitter(luck, seat, seconds, fromS) {
  const who = arriving(luck, seat.y - 500, fromS);
  const seatedS = who.sitDown(seat).now;
  who.stay(seconds, luck.oneOf([60, 150, Infinity]));
  who.getUp();
  who.leave(who.door);
  return { ...who, seatedS };
}

/** A story that ends a while after its last actor's last move. */
export function storyOf(setting, actors, { disturbed = false, ...rest } = {}) {
  const seconds = Math.max(...actors.map(({ moves }) => moves?.now ?? 0)) + (disturbed ? 90 : 30);
  return { ...setting, shapesAt: together(...actors), seconds, disturbed, ...rest };
}

export const SITTERS = {
  /** A dog follows someone to the sofa, or is there first. It lies by them or sits at their feet, and goes before they do. */
  dog(luck) {
    const { between, chance, sign } = luck;
    const { depth, ...setting } = lounge(luck);
    const [side, onSofa, fromS] = [sign(), chance(0.5), SETTLE_S + between(0, 30)];
    const owner = sitter(
      luck,
      { x: -side * between(50, 200), y: depth - 420, yaw: TOWARDS_SENSOR },
      220,
      SETTLE_S + 12,
    );
    const door = { x: side * ASIDE_MM, y: depth - 1200 };
    const dog = pet(luck, door, between(1.7, 2.6));
    const floor = { x: side * between(100, 400), y: depth - between(1100, 1300) };
    stroll(luck, dog.moves.to(fromS), floor, between(500, 1200));
    if (onSofa) dog.moves.to(0.7, { x: side * between(350, 500), y: depth - 500, z: 340 });
    for (let turn = 0; turn < 3; turn++)
      dog.moves.to(2, { yaw: dog.moves.last.yaw + between(-1, 1) }).to(between(10, 25));
    stroll(luck, dog.moves.to(0.7, { ...floor, z: 0 }), door, between(500, 1200));
    return storyOf(setting, [owner, dog], { eitherAt: during([fromS, dog.moves.now]) });
  },

  /** Someone comes in with a sitter, waits beside them for a moment, and goes. */
  escort(luck) {
    const { between, chance, sign } = luck;
    const { seat, setting } = parlour(luck, { y: between(1000, 2400), behind: between(500, 2200) });
    const reader = sitter(luck, seat, 150);
    const escort = arriving(luck, seat.y - 500, SETTLE_S + between(-2, 6));
    const beside = { x: seat.x + sign() * between(250, 550), y: seat.y + between(-500, 200) };
    if (chance(0.3)) escort.sitDown({ ...beside, yaw: seat.yaw });
    else escort.walk(beside);
    escort.stay(between(3, 25));
    if (escort.moves.last.sit) escort.getUp();
    escort.leave(escort.door);
    return storyOf(setting, [reader, escort]);
  },

  /** Someone goes slowly along the far wall, or steps out from it, and stands or sits there. */
  wallflower(luck) {
    const { between, chance } = luck;
    const { depth, setting } = facingWall(luck);
    const spot = { x: between(-300, 300), y: depth - between(180, 700) };
    const who = arriving(luck, depth - between(180, 400));
    who.walk(spot, between(150, 900));
    if (chance(0.3)) who.sitDown({ ...spot, yaw: TOWARDS_SENSOR });
    who.stay(150, 100);
    if (who.moves.last.sit) who.getUp();
    who.leave(who.door);
    return storyOf(setting, [who]);
  },

  /** Two sit at a table, one behind the other. Either may be the first to go. */
  table(luck) {
    const { between, sign } = luck;
    const [y, side] = [between(1000, 1400), sign()];
    const seats = [
      { x: side * between(80, 220), y, yaw: 0 },
      { x: -side * between(50, 220), y: y + between(1000, 1200), yaw: TOWARDS_SENSOR },
    ];
    const stays = luck.chance(0.5) ? [70, 220] : [220, 70];
    const diners = seats.map((seat, i) => {
      const who = arriving(luck, seat.y, SETTLE_S + between(0, 15));
      const beside = { x: seat.x + Math.sign(who.door.x) * 420, y: seat.y };
      who.sitDown(seat, between(1.5, 3.5), beside);
      who.stay(stays[i], stays[i] < 100 ? 10 : 120).to(between(1.5, 3), { ...beside, sit: 0, bend: 0 });
      who.leave(who.door);
      return who;
    });
    const fixed = [
      ...room(luck, { width: 6000, depth: seats[1].y + between(700, 2000) }),
      ...place(table(luck, 740, [600, 300]), { x: 0, y: (y + seats[1].y) / 2 }),
      // The near seat is a stool, since a chair's back would hide them both.
      ...place(chair(luck).slice(0, 1), seats[0]),
      ...place(chair(luck), seats[1]),
    ];
    return storyOf({ sensor: shelf(luck, 1000, 1400), fixed }, diners);
  },

  /** Someone passes close before a sitter and close behind them, again and again. */
  'passer-by'(luck) {
    const { between } = luck;
    const { seat, setting } = parlour(luck, { y: between(1500, 2200) });
    const reader = sitter(luck, seat, 220);
    const passer = arriving(luck, seat.y, reader.seatedS + between(1, 20));
    for (let pass = 0; pass < 6; pass++) {
      const y = pass % 2 ? seat.y + between(450, 650) : between(600, seat.y - 650);
      passer.moves.to(0, { y });
      passer.walk({ x: -passer.moves.last.x, y }, undefined, 0).to(between(3, 25));
    }
    return storyOf(setting, [reader, passer]);
  },

  /** Someone stands for minutes without a step, as at a stove or with a telephone. */
  standing(luck) {
    const { between } = luck;
    const spot = { x: between(-150, 150), y: between(900, 2600) };
    const who = arriving(luck, spot.y + between(-300, 300));
    who.walk(spot);
    who.face(between(0, 2 * Math.PI));
    who.stay(between(150, 220));
    who.leave(who.door);
    const fixed = room(luck, { width: 6000, depth: spot.y + between(350, 2000) });
    return storyOf({ sensor: shelf(luck, 900, 1500), fixed }, [who]);
  },

  /** Twice, someone comes to a sleeper's bed, bends over them, and goes. */
  visitor(luck) {
    const { between } = luck;
    const story = PLAIN.bed(luck);
    const visitor = figure(luck);
    const door = { x: -1700, y: 2800 };
    for (const fromS of [between(35, 90), between(140, 200)]) {
      visitor.moves.until(fromS);
      visitor.enter(door);
      visitor.walk({ x: -between(780, 850), y: between(1100, 1500) });
      visitor.face(-Math.PI / 2);
      visitor.reach(between(1, 2), between(0.9, 1.3));
      visitor.stay(between(3, 20), 4);
      visitor.straighten();
      visitor.leave(door);
    }
    return { ...story, shapesAt: together(story, visitor) };
  },

  /** A small child runs about, and then sits on the floor with a book. */
  child(luck) {
    const { between } = luck;
    const [high, y] = [between(1200, 2100), between(1000, 1500)];
    const child = arriving(luck, y, SETTLE_S, { size: between(0.52, 0.7) });
    for (let dash = 0; dash < 3; dash++)
      child.walk({ x: -child.moves.last.x, y: y + between(-300, 100) }, between(1500, 2500)).to(between(6, 12));
    child.sitDown({ x: between(-80, 80), y, yaw: between(0, 2 * Math.PI), seatMm: 20 }, between(0.8, 1.5));
    child.moves.to(1, { stretch: 1, bend: between(0.1, 0.5) });
    child.stay(between(100, 150), 40);
    child.getUp();
    child.leave(child.door);
    const sensor = lookingDown(high, { y, z: 400 });
    return storyOf({ sensor, fixed: room(luck, { width: 6000, depth: y + between(800, 2500) }) }, [child]);
  },

  /** Someone walks about the room and stops here and there, before they sit down. */
  wanderer(luck) {
    const { between } = luck;
    const { seat, setting } = parlour(luck, { y: between(1300, 2400) });
    const who = arriving(luck, between(600, seat.y));
    for (let stops = between(1, 4); stops >= 1; stops--) {
      stroll(luck, who.moves, { x: between(-700, 700), y: between(450, seat.y + 300) }, between(500, 1100));
      if (luck.chance(0.5)) who.moves.to(between(0, 5));
    }
    who.sitDown(seat, luck.chance(0.5) ? between(0.8, 2) : undefined);
    who.stay(120, Infinity);
    who.getUp();
    who.leave(who.door);
    return storyOf(setting, [who]);
  },

  /** One gets up and goes, just as another comes and takes their seat. */
  relay(luck) {
    const { seat, setting } = parlour(luck);
    const first = sitter(luck, seat, luck.between(30, 60));
    return storyOf(setting, [first, sitter(luck, seat, 180, first.moves.now - luck.between(1, 4))]);
  },

  /** Someone lies down on a couch for a nap, seen from high on the wall. */
  nap(luck) {
    const { between, sign } = luck;
    const [high, y, side] = [between(1800, 2300), between(1300, 2000), sign()];
    const middle = { x: side * 250, y, yaw: (-side * Math.PI) / 2 };
    const who = arriving(luck, y - 1000);
    who.sitDown({ x: middle.x, y: y - 400, yaw: TOWARDS_SENSOR, seatMm: 500 });
    const upright = who.moves.last;
    who.moves.to(between(1.5, 3), { y, yaw: upright.yaw + (side * Math.PI) / 2, stretch: 1 });
    who.lieBack().to(between(240, 300)).to(3, upright);
    who.getUp();
    who.leave(who.door);
    const sensor = lookingDown(high, { y, z: 650 });
    return storyOf({ sensor, fixed: [...room(luck, { width: 6000, depth: y + 850 }), ...place(bed(luck), middle)] }, [
      who,
    ]);
  },

  /** Someone puts a box on the table by a sitter, and goes. The box outstays the sitter. */
  served(luck) {
    const { between, sign } = luck;
    const { seat, setting } = parlour(luck, { y: between(1600, 2200) });
    const reader = sitter(luck, seat, 200);
    const spot = { x: seat.x + sign() * between(250, 400), y: seat.y - between(300, 700), z: 550 };
    setting.fixed.push(...place(table(luck, spot.z, [250, 200]), { ...spot, z: 0 }));
    const porter = arriving(luck, spot.y - 400, reader.seatedS + between(5, 60));
    const load = movable(luggage(luck), { ...porter.door, z: 850 });
    const fromS = porter.moves.now;
    porter.walk({ x: spot.x + Math.sign(spot.x) * 300, y: spot.y - 350 });
    porter.face(heading(porter.moves.last, spot));
    carry(load, porter, fromS, { z: 850 }).to(1.2, spot);
    porter.reach(1.2, 0.6);
    porter.straighten();
    porter.leave(porter.door);
    return storyOf(setting, [reader, porter, load], { disturbed: true });
  },

  /** A sitter reads behind a paper or a laptop, or pulls up a blanket. */
  reader(luck) {
    const { between } = luck;
    const { seat, setting } = parlour(luck, { y: between(900, 2200) });
    const who = arriving(luck, seat.y - 500);
    who.sitDown(seat);
    who.stay(between(0, 40), 30);
    const paper = holdUp(luck, who, between(110, 150));
    who.stay(between(0, 50), 60);
    who.getUp();
    who.leave(who.door);
    return storyOf(setting, [who, paper]);
  },

  /** Someone at a desk rolls back and swivels with their chair, or slumps in it, and keeps still each time. */
  swivel(luck) {
    const { between, chance } = luck;
    const start = { x: between(-100, 100), y: between(750, 1700), yaw: TOWARDS_SENSOR + between(-0.4, 0.4) };
    const seat = movable(chair(luck), start);
    const who = arriving(luck, start.y - 300);
    who.sitDown(start);
    who.stay(between(4, 30));
    for (const seconds of [110, between(4, 60)]) {
      if (chance(0.75)) who.roll(seat, rolledFrom(luck, start));
      else who.resettle();
      who.stay(seconds);
    }
    who.getUp();
    who.leave(who.door);
    const fixed = room(luck, { width: 6000, depth: start.y + between(1100, 2500) });
    return storyOf({ sensor: shelf(luck, 800, 1300), fixed }, [who, seat], { disturbed: true });
  },

  /** Someone dusts the shelf before a sitter, and leaves the sensor turned a little. */
  dusting(luck) {
    const { between, sign } = luck;
    const { seat, setting } = parlour(luck, { y: between(1200, 2200) });
    const reader = sitter(luck, seat, 200);
    const duster = arriving(luck, 550, reader.seatedS + between(5, 40));
    duster.walk({ x: between(-300, 300), y: between(450, 600) });
    duster.face(TOWARDS_SENSOR);
    const turn = timeline({ yawDeg: 0, ...setting.sensor }).until(duster.reach(between(0.8, 3)).now);
    turn.to(0.2, { yawDeg: turn.last.yawDeg + sign() * between(1, 8) });
    duster.straighten();
    duster.leave(duster.door);
    return storyOf(setting, [reader, duster], { sensorAt: turn.at, disturbed: true });
  },

  /** Someone looks in at the door behind a sitter, and leaves it ajar. */
  'look-in'(luck) {
    const { between } = luck;
    const { seat, setting } = parlour(luck, { y: between(1200, 1800), behind: 3500 });
    const doorway = { x: between(-300, 300), y: seat.y + between(900, 1400) };
    setting.fixed.push(...place(partition(), doorway));
    const reader = sitter(luck, seat, 200);
    const door = movable(leaf(luck), offset(doorway, 0, -420));
    const caller = arriving(luck, doorway.y + 1100, reader.seatedS + between(5, 60));
    door.moves.until(caller.walk(offset(doorway, 1000, 200)).now).to(1.5, { yaw: 1.4 });
    caller.moves.to(1);
    caller.walk(offset(doorway, 100, 100));
    caller.stay(between(3, 15), 4);
    door.moves.until(caller.walk(offset(doorway, 1000, 200)).now).to(1.5, { yaw: between(0.2, 1.2) });
    caller.leave(caller.door);
    return storyOf(setting, [reader, door, caller], { disturbed: true });
  },
};
