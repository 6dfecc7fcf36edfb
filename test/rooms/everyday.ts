// More rooms, mountings and furniture than the plain set has.
import { PLAIN, shelf } from './plain.ts';
import { box, chair, lighting, person, place, room, SETTLE_S, timeline, together, TOWARDS_SENSOR } from './props.ts';

export const EVERYDAY = {
  /** Someone reads in an armchair that faces any way, and hardly moves. */
  armchair(luck) {
    const { between, sign } = luck;
    const spot = { x: between(-120, 120), y: between(1100, 2200), yaw: between(0, 2 * Math.PI) };
    const front = { x: spot.x - 450 * Math.sin(spot.yaw), y: spot.y + 450 * Math.cos(spot.yaw) };
    const reader = person(luck, { x: sign() * 2400, y: front.y });
    reader.moves.to(SETTLE_S);
    reader
      .walk(front.x, front.y)
      .to(1, { yaw: spot.yaw })
      .to(between(1.2, 2.5), { ...spot, sit: 1 });
    reader.stay(200, 120, 60).to(between(1.2, 2.5), { ...front, sit: 0, lean: 0 });
    reader.walk(sign() * 2400, front.y).to(30);
    return {
      sensor: shelf(luck, 900, 1400),
      fixed: [...room(luck, { width: 6000, depth: spot.y + between(700, 2500) }), ...place(chair(luck), spot)],
      shapesAt: reader.shapesAt,
      seconds: reader.moves.now,
    };
  },

  /** One sits still, while another comes and goes in front or behind, and stops to talk. */
  company(luck) {
    const { between, chance } = luck;
    const spot = { x: between(-150, 150), y: between(1500, 2300), yaw: TOWARDS_SENSOR + between(-1, 1) };
    const sitter = person(luck, { x: -2400, y: spot.y - 400 });
    sitter.moves.to(SETTLE_S);
    sitter.walk(spot.x, spot.y - 400).to(2, { ...spot, sit: 1 });
    sitter.stay(260, 100, 60).to(2, { y: spot.y - 400, sit: 0, lean: 0 });
    sitter.walk(-2400, spot.y - 400).to(30);
    const guest = person(luck, { x: 2400, y: 900 });
    guest.moves.to(between(25, 50));
    for (let pass = 0; pass < 3; pass++) {
      const [far, y] = [-guest.moves.last.x, chance(0.7) ? between(600, spot.y - 600) : spot.y + 600];
      guest.moves.to(0.5, { y });
      if (chance(0.5)) guest.walk(between(-250, 250), y).to(between(3, 15));
      guest.walk(far, y).to(55);
    }
    return {
      sensor: shelf(luck, 700, 1200),
      fixed: [...room(luck, { width: 6000, depth: spot.y + between(1000, 2000) }), ...place(chair(luck), spot)],
      shapesAt: together(sitter, guest),
      seconds: sitter.moves.now,
    };
  },

  /** A sensor high on the wall. Someone walks in from under it, stands with their back to it, and goes back. */
  kitchen(luck) {
    const { between } = luck;
    const depth = between(2300, 3200);
    const cook = person(luck, { x: 900, y: -400 });
    cook.moves.to(SETTLE_S);
    for (let spell = 0; spell < 2; spell++) {
      cook.walk(between(-200, 200), depth - 850).to(0.5, { yaw: 0 });
      cook.stay(between(60, 100), 30, 100);
      cook.walk(900, -400).to(25);
    }
    return {
      sensor: { at: [0, 20, between(1900, 2300)], pitchDeg: between(-32, -20) },
      fixed: [...room(luck, { width: 4000, depth }), box([0, depth - 300, 450], [1500, 300, 450], between(0.2, 0.8))],
      shapesAt: cook.shapesAt,
      seconds: cook.moves.now,
    };
  },

  /** Someone carries a box in and leaves it, and later fetches it. */
  parcel(luck) {
    const { between, sign } = luck;
    const [y, card, half] = [between(900, 2200), between(0.2, 0.8), between(150, 300)];
    const side = sign() * 2400;
    const porter = person(luck, { x: side, y: y + sign() * 380 });
    const parcel = timeline({ x: side, z: 1000 });
    const lane = porter.moves.last.y;
    porter.moves.to(SETTLE_S);
    parcel
      .until(SETTLE_S + 0.3)
      .to(2.6, { x: 0 })
      .to(1.5, { z: 450 + half });
    porter.walk(0, lane, 1000).to(between(1.5, 4));
    porter.walk(sign() * 2400, lane).to(90);
    porter.walk(0, lane).to(1.5);
    parcel
      .until(porter.moves.now - 1.2)
      .to(1.5, { z: 1000 })
      .to(2.6, { x: side });
    porter.walk(side, lane, 1000).to(90);
    return {
      sensor: shelf(luck, 700, 1100),
      fixed: [...room(luck, { width: 6000, depth: y + between(800, 2500) }), box([0, y, 430], [400, 200, 20], 0.4)],
      shapesAt: (s) => [box([parcel.at(s).x, y, parcel.at(s).z], [half, 150, half], card), ...porter.shapesAt(s)],
      seconds: porter.moves.now,
      disturbed: true,
    };
  },

  /** A dining chair is pulled out, sat on for a while, and left askew. */
  dinner(luck) {
    const { between, sign } = luck;
    const y = between(1300, 2200);
    const seat = chair(luck);
    const parked = () => ({ x: between(-300, 300), y: y + between(-250, 250), yaw: between(0, 6) });
    const spot = { x: between(-100, 100), y, yaw: TOWARDS_SENSOR + between(-1.8, 1.8) };
    const seatMoves = timeline(parked());
    const diner = person(luck, { x: sign() * 2400, y });
    diner.moves.to(SETTLE_S);
    diner.walk(spot.x + 300, y - 200);
    seatMoves.until(diner.moves.now).to(2, spot);
    diner.moves.to(1).to(2, { ...spot, sit: 1 });
    diner.stay(160, 70, 100);
    seatMoves.until(diner.moves.now).to(2.5, parked());
    diner.moves.to(2, { sit: 0, lean: 0 });
    diner.walk(sign() * 2400, y + between(-600, 600)).to(90);
    return {
      sensor: shelf(luck),
      fixed: room(luck, { width: 6000, depth: y + between(900, 2500) }),
      shapesAt: (s) => [...place(seat, seatMoves.at(s)), ...diner.shapesAt(s)],
      seconds: diner.moves.now,
      disturbed: true,
    };
  },

  /** A sensor looks down a long hall, and people walk away until they fade, or come towards it and pass beside it. */
  lengthwise(luck) {
    const { between } = luck;
    const depth = between(3500, 6000);
    const walker = person(luck, { x: 700, y: -400 });
    walker.moves.to(SETTLE_S);
    for (let trip = 0; trip < 2; trip++) {
      walker.walk(0, 900);
      walker.walk(0, depth - 500);
      walker.walk(3500, depth - 500).to(20);
      walker.walk(0, depth - 500);
      walker.walk(0, 900);
      walker.walk(700, -400).to(20);
    }
    return {
      sensor: shelf(luck),
      fixed: room(luck, { width: 8000, depth }),
      shapesAt: walker.shapesAt,
      seconds: walker.moves.now,
    };
  },

  /** The daemon first starts with someone asleep. */
  'bed-start'(luck) {
    const story = PLAIN.bed(luck);
    return {
      ...story,
      shapesAt: (s) => story.shapesAt(s + 200),
      seconds: story.seconds - 200,
      occupied: true,
      breathsAMinute: undefined,
    };
  },

  /** A furnished room with sun that comes and goes, and people. */
  sunny(luck) {
    const story = PLAIN.living(luck);
    return { ...story, ambientAt: lighting(luck, story.seconds, luck.between(2, 8)) };
  },

  /** Two come in together and sit down. One leaves long before the other. */
  pair(luck) {
    const { between, chance } = luck;
    const spots = [
      { x: -between(100, 300), y: between(1100, 1600) },
      { x: between(100, 300), y: between(1700, 2400) },
    ];
    const firstOut = Number(chance(0.5));
    const people = spots.map((spot, index) => {
      const side = Math.sign(spot.x) * 2400;
      const sitter = person(luck, { x: side, y: spot.y - 400 });
      sitter.moves.to(between(20, 21));
      sitter.walk(spot.x, spot.y - 400).to(2, { ...spot, yaw: TOWARDS_SENSOR + between(-0.8, 0.8), sit: 1 });
      sitter.stay(index === firstOut ? 60 : 200, 150, 60).to(2, { y: spot.y - 400, sit: 0, lean: 0 });
      sitter.walk(side, spot.y - 400).to(20);
      return sitter;
    });
    const chairs = spots.flatMap((spot) => place(chair(luck), { ...spot, yaw: TOWARDS_SENSOR }));
    return {
      sensor: shelf(luck),
      fixed: [...room(luck, { width: 6000, depth: between(3000, 4500) }), ...chairs],
      shapesAt: together(...people),
      seconds: people[1 - firstOut].moves.now,
    };
  },

  /** A small room whose door is shut behind whoever sits there, and left ajar. */
  lavatory(luck) {
    const { between } = luck;
    const [depth, paint] = [between(1500, 2200), between(0.5, 0.85)];
    const door = timeline({ yaw: 1.5 });
    const user = person(luck, { x: 2400, y: depth + 900 });
    user.moves.to(SETTLE_S);
    user.walk(0, depth + 900);
    door.until(user.walk(0, depth - 500).now).to(1.5, { yaw: 0 });
    user.moves.to(1.5);
    user.walk(0, 900).to(1, { yaw: 0 }).to(1.5, { y: 500, sit: 1 });
    user.stay(120, 60, 100).to(1.5, { y: 900, sit: 0, lean: 0 });
    door.until(user.walk(0, depth - 500).now).to(1.5, { yaw: 1.5 });
    user.moves.to(1.5);
    door.until(user.walk(0, depth + 900).now).to(1.5, { yaw: between(0.5, 1.4) });
    user.walk(2400, depth + 900).to(90);
    const wall = (x) => box([x, depth + 50, 1250], [1300, 50, 1250], 0.75);
    return {
      sensor: shelf(luck, 1000, 1300),
      fixed: [...room(luck, { width: 6000, depth: depth + between(1400, 2500) }), wall(-1720), wall(1720)],
      shapesAt: (s) => [
        ...place([box([420, 0, 1000], [420, 20, 1000], paint)], { x: -420, y: depth, ...door.at(s) }),
        ...user.shapesAt(s),
      ],
      seconds: user.moves.now,
      disturbed: true,
    };
  },

  /** A desk seen from above. */
  overdesk(luck) {
    const story = PLAIN.desk(luck);
    return { ...story, sensor: { at: [0, luck.between(700, 900), luck.between(2200, 2480)], pitchDeg: -90 } };
  },

  /** A desk seen from the side. */
  sidedesk(luck) {
    const story = PLAIN.desk(luck);
    return {
      ...story,
      sensor: { at: [luck.between(900, 1600), 750, luck.between(900, 1200)], pitchDeg: -5, yawDeg: 90 },
    };
  },

  /** A bed seen from the wall at its head. */
  headboard(luck) {
    const story = PLAIN.bed(luck);
    return { ...story, sensor: { at: [0, 20, luck.between(1400, 1900)], pitchDeg: luck.between(-48, -38) } };
  },

  /** A cupboard is opened, and left open. */
  cupboard(luck) {
    const { between, sign } = luck;
    const [y, paint] = [between(1600, 2800), between(0.3, 0.8)];
    const door = timeline({ yaw: 0 });
    const user = person(luck, { x: 2400, y: y - 800 });
    user.moves.to(SETTLE_S);
    for (const yaw of [-between(0.6, 1.6), 0]) {
      door.until(user.walk(between(100, 300), y - 700).now).to(1.5, { yaw });
      user.moves.to(0.5, { yaw: 0 });
      user.stay(between(4, 20), 4, 100);
      user.walk(sign() * 2400, y - between(700, 1200)).to(80);
    }
    return {
      sensor: shelf(luck),
      fixed: [...room(luck, { width: 6000, depth: y + 600 }), box([0, y + 560, 1000], [500, 20, 1000], 0.3)],
      shapesAt: (s) => [
        ...place([box([300, 0, 1000], [300, 10, 1000], paint)], { x: -300, y, ...door.at(s) }),
        ...user.shapesAt(s),
      ],
      seconds: user.moves.now,
      disturbed: true,
    };
  },
};
