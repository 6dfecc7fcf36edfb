// Things that move, or are left behind, and are not presence.
import { carry } from './figure.ts';
import { TO_LEARN_S, TO_PARK_S } from './household.ts';
import { facingWall, lookingDown, shelf } from './plain.ts';
import { box, during, heading, room, SETTLE_S } from './props.ts';
import { arriving, parlour, sitter, storyOf } from './sitters.ts';
import { blind, breeze, ceilingFan, cloth, leaf, luggage, movable, plant, robot } from './things.ts';

/** A sensor that looks at a window, whose blind is up. */
function byWindow(luck) {
  const wall = { x: luck.between(-200, 200), y: luck.between(1600, 3200) };
  const shade = blind(luck, wall, 2250);
  const sensor = { at: [0, 20, luck.between(1100, 1600)], pitchDeg: luck.between(-4, 4) };
  return { wall, shade, setting: { sensor, fixed: [...room(luck, { width: 6000, depth: wall.y }), ...shade.window] } };
}

/** Someone who crosses the view at `fromS`. */
function crosser(luck, y, fromS) {
  const who = arriving(luck, y, fromS);
  who.leave({ x: -who.door.x, y });
  return who;
}

/** Something begins to stir. Once there has been time to learn it, someone crosses, and then someone sits a while. */
function stirredRoom(luck, { seat, setting }, stirring) {
  const fromS = luck.between(25, 40);
  const thing = { shapesAt: stirring(fromS) };
  const actors = [thing, crosser(luck, seat.y - 500, fromS + 90), sitter(luck, seat, 150, fromS + 130)];
  const story = storyOf(setting, actors, { eitherAt: during([fromS, fromS + TO_LEARN_S]) });
  return { ...story, seconds: story.seconds + 40 };
}

export const RESTLESS = {
  /** A motor lowers a blind in an empty room. Later, someone crosses it. */
  'motor-blind'(luck) {
    const { between } = luck;
    const { wall, shade, setting } = byWindow(luck);
    const downS = shade.moves.to(SETTLE_S).to(between(10, 30), { low: between(500, 1200) }).now;
    const walker = crosser(luck, between(700, wall.y - 600), downS + TO_PARK_S + 40);
    return storyOf(setting, [shade, walker], { eitherAt: during([SETTLE_S, downS + TO_PARK_S]) });
  },

  /** With nobody in view, a blind or a screen comes down before a wall, a curtain is drawn, or a door swings. */
  'by-itself'(luck) {
    const { between, oneOf, sign } = luck;
    const { depth, setting } = facingWall(luck);
    const [y, half, paint] = [depth - between(40, 400), between(400, 1000), between(0.15, 0.85)];
    const [side, x] = [sign(), between(-500, 500)];
    const panel = (start, end, seconds) => [box([0, 0, 1000], [half, 4, 1000], paint), start, end, seconds];
    const [shape, start, end, seconds] = oneOf([
      () => panel({ x, y, z: 2300 }, { z: between(0, 1100) }, between(4, 25)),
      () => panel({ x: side * (half + 900), y }, { x: side * between(0, half) }, between(3, 15)),
      () => [
        leaf(luck)[0],
        { x: between(-900, 100), y: depth - 30, yaw: 0 },
        { yaw: -between(0.2, 1.5) },
        between(1, 5),
      ],
    ])();
    const thing = movable([shape], start);
    const stoppedS = thing.moves.to(SETTLE_S).to(seconds, end).now;
    const walker = crosser(luck, between(500, depth - 900), stoppedS + TO_PARK_S + 30);
    return storyOf(setting, [thing, walker], { eitherAt: during([SETTLE_S, stoppedS + TO_PARK_S]) });
  },

  /** Someone lowers a blind and goes, and later comes to raise it. */
  blind(luck) {
    const { between, sign } = luck;
    const { wall, shade, setting } = byWindow(luck);
    const who = arriving(luck, wall.y - 800);
    for (const low of [between(500, 1200), 2250]) {
      if (who.moves.last.away) who.moves.to(100);
      who.enter(who.door);
      who.walk({ x: sign() * between(0, 450), y: wall.y - between(500, 650) });
      who.face(0);
      who.moves.until(shade.moves.until(who.reach(0.7, 0).now).to(between(2, 6), { low }).now);
      who.straighten();
      who.leave(who.door);
    }
    return storyOf(setting, [shade, who], { disturbed: true });
  },

  /** A plant in a draught, before or behind a chair. */
  plant(luck) {
    const { between, sign } = luck;
    const scene = parlour(luck, { y: between(1500, 2000) });
    const y = scene.seat.y + sign() * between(500, 700);
    const spot = { x: sign() * between(0.12, 0.2) * y, y, z: scene.setting.sensor.at[2] - 0.08 * y };
    return stirredRoom(luck, scene, (fromS) => plant(luck, spot, breeze(luck, fromS)));
  },

  /** A curtain hangs in part of the view, before a sitter or level with them. */
  'curtain-sitter'(luck) {
    const { between, chance, sign } = luck;
    const scene = parlour(luck, { y: between(1600, 2200) });
    const [y, edge] = chance(0.5) ? [between(700, 1000), between(30, 120)] : [scene.seat.y + between(-100, 200), 300];
    const curtain = { x: sign() * (edge + 450), y, width: 900, top: 2300, bottom: 200, swingMm: between(30, 100) };
    return stirredRoom(luck, scene, (fromS) => cloth(luck, curtain, breeze(luck, fromS)));
  },

  /** The tips of a ceiling fan's blades cut the beam of a sensor that looks down at a chair. */
  'ceiling-fan'(luck) {
    const { between, sign } = luck;
    const scene = parlour(luck, { y: between(1500, 1900) });
    scene.setting.sensor = { ...lookingDown(2450, { y: scene.seat.y - 600, z: 850 }), at: [scene.seat.x, 600, 2450] };
    const hub = { x: scene.seat.x + sign() * between(620, 700), y: between(750, 850), z: between(2100, 2200) };
    return stirredRoom(luck, scene, (fromS) => ceilingFan(luck, hub, fromS));
  },

  /** Someone hangs up washing, which then stirs in a draught. Someone else passes it later. */
  laundry(luck) {
    const { between } = luck;
    const y = between(1400, 2400);
    const who = arriving(luck, y - 500);
    const pieces = [-450, 0, 450].map((x) => {
      who.walk({ x, y: y - between(400, 500) }, 600);
      who.face(0);
      const hungS = who.reach(1, 0).now;
      who.straighten(between(1, 3));
      const piece = {
        x,
        y: y + between(-80, 80),
        width: 420,
        top: 1600,
        bottom: between(500, 1000),
        swingMm: between(10, 50),
      };
      const shapesAt = cloth(luck, piece, breeze(luck, hungS));
      return { shapesAt: (seconds) => (seconds < hungS ? [] : shapesAt(seconds)) };
    });
    const goneS = who.leave(who.door).now;
    const setting = {
      sensor: shelf(luck, 1000, 1500),
      fixed: room(luck, { width: 6000, depth: y + between(400, 2000) }),
    };
    const actors = [who, ...pieces, crosser(luck, between(600, y - 600), goneS + 180)];
    return { ...storyOf(setting, actors), eitherAt: during([SETTLE_S, goneS + TO_LEARN_S]) };
  },

  /** A parcel is left on the floor of a hall. Someone else walks past it, and a third takes it away. */
  delivery(luck) {
    const { between } = luck;
    const [high, spot] = [between(1300, 2200), { x: between(-100, 100), y: between(1100, 1900), z: 0 }];
    const courier = arriving(luck, spot.y + between(-400, 400));
    const parcel = movable(luggage(luck), { ...courier.door, z: 850 });
    const comeTo = (who) => {
      who.walk({ x: spot.x + Math.sign(who.door.x) * 450, y: spot.y + between(-200, 200) });
      return who.face(heading(who.moves.last, spot));
    };
    comeTo(courier);
    carry(parcel, courier, SETTLE_S, { z: 850 }).to(1.3, spot);
    courier.reach(1.3, 1.2);
    courier.straighten();
    const passer = crosser(luck, spot.y - 500, courier.leave(courier.door).now + 80);
    const owner = arriving(luck, spot.y, passer.moves.now + 80);
    comeTo(owner);
    const liftedS = owner.reach(1.3, 1.2).now;
    owner.straighten();
    owner.leave(owner.door);
    carry(parcel, owner, liftedS, { z: 850 });
    const sensor = lookingDown(high, { y: spot.y, z: 400 });
    const fixed = room(luck, { width: 6000, depth: spot.y + between(700, 2000) });
    return storyOf({ sensor, fixed }, [courier, passer, owner, parcel], { disturbed: true });
  },

  /** A robot cleans around a sitter's feet, and parks there. */
  'robot-sitter'(luck) {
    const { between } = luck;
    const { seat, setting } = parlour(luck, { y: between(1300, 1700) });
    const high = between(1700, 2200);
    setting.sensor = lookingDown(high, { y: seat.y - 150, z: 400 });
    const reader = sitter(luck, seat, 240);
    const cleaner = movable(robot(luck), { x: 2000, y: seat.y - 200 });
    cleaner.moves
      .until(reader.seatedS + between(5, 30))
      .to(6, { x: 450 })
      .to(3, { y: seat.y + 500 });
    cleaner.moves.to(4, { x: -450 }).to(3, { y: seat.y + between(-200, 300) });
    return storyOf(setting, [reader, cleaner]);
  },
};
