// The plain set: one scripted person, and furniture.
import {
  alive,
  ball,
  box,
  breathing,
  chair,
  lighting,
  person,
  place,
  room,
  SETTLE_S,
  timeline,
  TOWARDS_SENSOR,
} from './props.ts';

export const shelf = ({ between }, low = 800, high = 1300) => ({
  at: [0, 20, between(low, high)],
  pitchDeg: between(-10, 0),
});

/** A sensor on the near wall that is aimed at a point. */
export const lookingDown = (high, { y, z }) => ({
  at: [0, 20, high],
  pitchDeg: (Math.atan2(z - high, y) * 180) / Math.PI,
});

/** A room with furniture between the sensor and the far wall, seen from a shelf or from high on the wall. */
export function livingRoom(luck) {
  const { between, chance } = luck;
  const depth = between(2600, 5500);
  const high = chance(0.5);
  const furniture = Array.from({ length: Math.floor(between(1, 5)) }, () => {
    const top = between(400, 1900);
    return box(
      [between(-1100, 1100), between(0.6, 0.93) * depth, top / 2],
      [between(150, 600), between(150, 300), top / 2],
      between(0.1, 0.8),
      between(-0.5, 0.5),
    );
  });
  return {
    depth,
    sensor: {
      at: [0, 20, high ? between(1900, 2300) : between(800, 1400)],
      pitchDeg: high ? between(-35, -18) : between(-8, 3),
      yawDeg: between(-12, 12),
    },
    fixed: [...room(luck, { width: between(3000, 5000), depth }), ...furniture],
  };
}

/** A sofa against the far wall, with a sensor that looks at it. */
export function lounge(luck) {
  const { between } = luck;
  const [depth, fabric] = [between(2200, 3200), between(0.2, 0.7)];
  return {
    depth,
    sensor: { at: [0, 20, between(600, 1000)], pitchDeg: between(-3, 3) },
    fixed: [
      ...room(luck, { width: 5000, depth }),
      box([0, depth - 450, 210], [1000, 450, 210], fabric),
      box([0, depth - 130, 450], [1000, 130, 450], fabric),
    ],
  };
}

/** Someone crosses the view from side to side at the distances that `pickY` gives, and sometimes stops in it. */
export function crossings(luck, pickY, count = 8) {
  const walker = person(luck, { x: 2500, y: pickY() });
  walker.moves.to(SETTLE_S);
  for (let pass = 0; pass < count; pass++) {
    const y = pickY();
    walker.moves.to(0.5, { y });
    const far = -walker.moves.last.x;
    if (luck.chance(0.3)) walker.walk(luck.between(-100, 100), y).to(luck.between(3, 25));
    walker.walk(far, y).to(luck.between(8, 16));
  }
  return { shapesAt: walker.shapesAt, seconds: walker.moves.now };
}

function atDesk(luck, occupied) {
  const { between } = luck;
  const seat = chair(luck);
  const parked = () => ({ x: between(-250, 250), y: between(650, 1250), yaw: TOWARDS_SENSOR + between(-1.2, 1.2) });
  const working = () => ({ x: between(-80, 80), y: between(650, 950), yaw: TOWARDS_SENSOR + between(-0.15, 0.15) });
  const first = occupied ? working() : parked();
  const seatMoves = timeline(first);
  const worker = person(luck, occupied ? { ...first, sit: 1 } : { x: 2000, y: 1300 });
  worker.moves.to(SETTLE_S);
  for (let spell = 0; spell < 2; spell++) {
    if (spell || !occupied) {
      const spot = working();
      worker.walk(spot.x + 200, spot.y);
      seatMoves.until(worker.moves.now).to(2, spot);
      worker.moves.to(2, { ...spot, sit: 1, lean: 0 });
    }
    worker.stay(between(100, 160), spell ? 60 : 8, 120);
    seatMoves.until(worker.moves.now).to(2, parked());
    worker.moves.to(2, { sit: 0, lean: 0 });
    worker.walk(2000, 1300).to(100);
  }
  return {
    sensor: { at: [0, 20, between(950, 1250)], pitchDeg: between(-10, 0) },
    fixed: [
      ...room(luck, { width: 5000, depth: between(1700, 4500) }),
      box([0, 280, 720], [700, 280, 15], between(0.3, 0.8)),
    ],
    shapesAt: (seconds) => [...place(seat, seatMoves.at(seconds)), ...worker.shapesAt(seconds)],
    seconds: worker.moves.now,
    disturbed: true,
    occupied,
  };
}

/** A bare room, seen from a shelf across it. */
export function facingWall(luck) {
  const depth = luck.between(1400, 3400);
  return { depth, setting: { sensor: shelf(luck, 800, 1600), fixed: room(luck, { width: 6000, depth }) } };
}

export const PLAIN = {
  /** Nobody comes. Only light and warmth change. */
  empty: (luck) => ({ ...livingRoom(luck), shapesAt: () => [], seconds: 600 }),

  /** People cross a furnished room. */
  living(luck) {
    const { depth, ...setting } = livingRoom(luck);
    return { ...setting, ...crossings(luck, () => luck.between(700, 0.55 * depth)) };
  },

  /** A sensor looks across a corridor, so people pass close to the far wall. */
  corridor(luck) {
    const depth = luck.between(900, 1800);
    return {
      sensor: { at: [0, 20, luck.between(700, 1400)], yawDeg: luck.between(-10, 10) },
      fixed: room(luck, { width: 8000, depth }),
      ...crossings(luck, () => luck.between(400, depth - 300)),
    };
  },

  /** A sensor in the ceiling looks at the floor. */
  ceiling: (luck) => ({
    sensor: { at: [0, 1500, luck.between(2300, 2480)], pitchDeg: -90 },
    fixed: room(luck, { width: 8000, depth: 3000 }),
    ...crossings(luck, () => luck.between(1350, 1650)),
  }),

  /** A sensor by the monitor. The chair is never left where it was. */
  desk: (luck) => atDesk(luck, false),

  /** The same, and the daemon first starts with someone at the desk. */
  'desk-start': (luck) => atDesk(luck, true),

  /** Someone sinks into a sofa against the far wall, and hardly moves. */
  sofa(luck) {
    const { between } = luck;
    const { depth, ...setting } = lounge(luck);
    const viewer = person(luck, { x: 2200, y: depth - 1200 });
    const x = between(-150, 150);
    viewer.moves.to(SETTLE_S);
    viewer.walk(x, depth - 1000).to(2, { y: depth - 400, yaw: TOWARDS_SENSOR, sit: 1 });
    viewer.stay(420, 240, 40).to(2, { y: depth - 1000, sit: 0, lean: 0 });
    viewer.walk(2200, depth - 1200).to(30);
    return {
      ...setting,
      shapesAt: viewer.shapesAt,
      seconds: viewer.moves.now,
      breathsAMinute: viewer.breath.perMinute,
    };
  },

  /** A sensor above a bed. The duvet passes on half of each breath, and is left in a new heap. */
  bed(luck) {
    const { between } = luck;
    const [linen, breath] = [between(0.5, 0.85), breathing(luck)];
    const heap = () => ({ x: between(-300, 300), y: between(1000, 1500), high: between(50, 170) });
    const duvet = timeline(heap());
    const body = timeline({ x: 1300, z: 1000, high: 420 })
      .to(SETTLE_S)
      .to(3, { x: between(-100, 100) })
      .to(3, { z: 560, high: between(190, 260) });
    duvet.until(body.now - 2).to(2, { high: 40 });
    body
      .to(between(200, 300))
      .to(4, { x: between(-150, 150), high: between(190, 300) })
      .to(between(120, 200));
    duvet.until(body.now).to(3, heap());
    body.to(3, { z: 1000, high: 420 }).to(3, { x: 1300 }).to(100);
    return {
      sensor: { at: [0, 1300, between(2000, 2480)], pitchDeg: -90 },
      fixed: [...room(luck, { width: 4000, depth: 3500 }), box([0, 1050, 270], [750, 1000, 270], linen)],
      shapesAt(seconds) {
        const [cover, sleeper] = [duvet.at(seconds), body.at(seconds)];
        return [
          ball([cover.x, cover.y, 540], [550, 750, cover.high], linen),
          ...alive([ball([sleeper.x, 1200, sleeper.z], [300, 800, sleeper.high + breath.at(seconds) / 2], linen)]),
        ];
      },
      seconds: body.now,
      ambientAt: lighting(luck, body.now, 0.02),
      disturbed: true,
      breathsAMinute: breath.perMinute,
    };
  },

  /** People come through a door at the end of a hall and leave it as it falls. One puts a bag down. */
  hall(luck) {
    const { between, chance } = luck;
    const [depth, paint] = [between(1900, 3000), between(0.3, 0.85)];
    const door = timeline({ yaw: 0 });
    const bag = timeline({ x: 2500, z: 900 });
    const [bagY, bagCloth] = [between(0.5, 0.75) * depth, between(0.1, 0.7)];
    const walker = person(luck, { x: 2500, y: bagY });
    walker.moves.to(SETTLE_S);
    for (let trip = 0; trip < 3; trip++) {
      if (trip === 1)
        bag
          .until(walker.moves.now + 0.3)
          .to(2.7, { x: 200 })
          .to(1.5, { z: 280 });
      walker.walk(0, bagY, 1000).to(2);
      walker.walk(150, depth - 700);
      door.until(walker.moves.now).to(2, { yaw: chance(0.3) ? 0 : -between(0.2, 1.5) });
      walker.moves.to(2.5);
      walker.walk(2500, bagY).to(100);
    }
    const wall = (x) => box([x, depth + 50, 1250], [1300, 50, 1250], 0.75);
    return {
      sensor: { at: [0, 20, between(700, 1300)], pitchDeg: between(-12, 0) },
      fixed: [...room(luck, { width: 6000, depth: depth + between(1200, 4000) }), wall(-1720), wall(1720)],
      shapesAt: (seconds) => [
        ...place([box([420, 0, 1000], [420, 20, 1000], paint)], { x: -420, y: depth, ...door.at(seconds) }),
        ball([bag.at(seconds).x, bagY, bag.at(seconds).z], [220, 150, 280], bagCloth),
        ...walker.shapesAt(seconds),
      ],
      seconds: walker.moves.now,
      disturbed: true,
    };
  },
};
