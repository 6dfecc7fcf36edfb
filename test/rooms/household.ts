// What else lives in a home: things that move by themselves, pets, several people, and a sensor that gets knocked.
// `eitherAt(seconds)` marks the times at which an empty room may be called occupied: while a pet is about, until two
// minutes after a machine has stopped, and for the first minute after something has begun to sway.
import {
  ball,
  box,
  chair,
  during,
  lighting,
  person,
  place,
  room,
  SETTLE_S,
  timeline,
  together,
  TOWARDS_SENSOR,
  unevenBreathing,
} from './props.ts';
import { crossings, livingRoom, lounge } from './plain.ts';
import { breeze, cloth, pet, standingFan } from './things.ts';

export const TO_LEARN_S = 60;
export const TO_PARK_S = 120;
export const resident = (luck, start) => person(luck, start, unevenBreathing);

/** Walks to a seat, sits for a while, and walks off the way they came. Each takes their own time over it. */
export function sitFor({ between }, sitter, { x, y }, seconds, everyS = 120) {
  const door = sitter.moves.last.x;
  sitter
    .walk(x, y - between(450, 650))
    .to(between(0.5, 1.5), { yaw: TOWARDS_SENSOR })
    .to(between(1.2, 3.5), { y, sit: 1 });
  sitter.stay(seconds, everyS, 40).to(between(1.2, 3), { y: y - 550, sit: 0, lean: 0 });
  return sitter.walk(door, y - 800);
}

export const HOUSEHOLD = {
  /** A curtain at the far wall starts to move in a breeze. Later, people cross the room. */
  curtain(luck) {
    const { between } = luck;
    const [depth, fromS] = [between(1800, 3200), between(25, 50)];
    const curtain = cloth(
      luck,
      {
        x: between(-400, 400),
        y: depth - 200,
        width: between(700, 1500),
        top: 2300,
        bottom: 300,
        swingMm: between(30, 120),
      },
      breeze(luck, fromS),
    );
    const life = crossings(luck, () => between(700, 0.6 * depth), 5);
    return {
      sensor: { at: [0, 20, between(900, 1500)], pitchDeg: between(-6, 3) },
      fixed: room(luck, { width: 6000, depth }),
      shapesAt: (seconds) => [...curtain(seconds), ...life.shapesAt(seconds - 180)],
      seconds: life.seconds + 240,
      eitherAt: during([fromS, fromS + TO_LEARN_S]),
    };
  },

  /** A fan on a stand turns its head from side to side, from the start. Someone sits at a desk for a while. */
  fan(luck) {
    const { between } = luck;
    const spot = { x: between(-300, 300), y: between(1700, 2400) };
    const fanAt = standingFan(luck, spot);
    const seat = { x: between(-80, 80), y: between(750, 1050) };
    const worker = resident(luck, { x: 2000, y: 600 });
    worker.moves.to(150);
    sitFor(luck, worker, seat, between(100, 160), 30).to(100);
    return {
      sensor: { at: [0, 20, between(950, 1250)], pitchDeg: between(-6, 0) },
      fixed: [
        ...room(luck, { width: 5000, depth: spot.y + between(400, 1800) }),
        ...place(chair(luck), { ...seat, yaw: TOWARDS_SENSOR }),
      ],
      shapesAt: (seconds) => [...fanAt(seconds), ...worker.shapesAt(seconds)],
      seconds: worker.moves.now,
      eitherAt: during([0, TO_LEARN_S]),
    };
  },

  /** Someone keeps still on a sofa. A cat comes, sits about, and goes. */
  cat(luck) {
    const { between } = luck;
    const { depth, ...setting } = lounge(luck);
    const viewer = resident(luck, { x: 2200, y: depth - 1200 });
    viewer.moves.to(SETTLE_S);
    sitFor(luck, viewer, { x: between(-150, 150), y: depth - 400 }, 330, 400).to(30);
    const perch = { x: between(-200, 200), y: depth - between(900, 1300) };
    const cat = pet(luck, { x: -2200, y: perch.y });
    cat.moves
      .until(70)
      .to(4, { x: perch.x - 400 })
      .to(0.5, { x: perch.x, z: 420 })
      .to(between(20, 60))
      .to(0.5, { x: perch.x + 400, z: 0 })
      .to(4, { x: 2200 });
    return {
      ...setting,
      fixed: [...setting.fixed, box([perch.x, perch.y, 400], [350, 150, 20], between(0.2, 0.6))],
      shapesAt: together(viewer, cat),
      seconds: viewer.moves.now,
    };
  },

  /** A robot cleans the floor, and stops in view. Then someone walks through. */
  vacuum(luck) {
    const { between } = luck;
    const [high, shell] = [between(1000, 1600), between(0.1, 0.8)];
    const middle = between(900, 1500);
    const robot = timeline({ x: 2000, y: middle }).to(SETTLE_S);
    for (let lane = 0; lane < 4; lane++)
      robot.to(10, { x: lane % 2 ? 1500 : -1500 }).to(1.5, { y: middle + between(-400, 400) });
    robot.to(6, { x: between(-100, 100) }).to(3, { y: middle });
    const walker = resident(luck, { x: 2500, y: middle - 400 });
    walker.moves.until(robot.now + 200);
    walker.walk(-2500, middle - 400).to(30);
    return {
      sensor: { at: [0, 20, high], pitchDeg: -(Math.atan2(high, middle) * 180) / Math.PI },
      fixed: room(luck, { width: 6000, depth: middle + between(600, 2000) }),
      shapesAt: (seconds) => [
        ball([robot.at(seconds).x, robot.at(seconds).y, 40], [180, 180, 60], shell),
        ...walker.shapesAt(seconds),
      ],
      seconds: walker.moves.now,
      eitherAt: during([SETTLE_S, robot.now + TO_PARK_S]),
    };
  },

  /** Two share a sofa. One leaves long before the other, who hardly moves. */
  couple(luck) {
    const { between } = luck;
    const { depth, ...setting } = lounge(luck);
    const side = luck.sign();
    const [stayer, leaver] = [
      resident(luck, { x: -2200 * side, y: depth - 1200 }),
      resident(luck, { x: 2200 * side, y: depth - 1200 }),
    ];
    stayer.moves.to(SETTLE_S + between(0, 15));
    leaver.moves.to(SETTLE_S + between(0, 15));
    sitFor(luck, stayer, { x: -side * between(100, 250), y: depth - 400 }, 330, 400).to(30);
    sitFor(luck, leaver, { x: side * between(280, 420), y: depth - 400 }, between(60, 100), 30);
    return { ...setting, shapesAt: together(stayer, leaver), seconds: stayer.moves.now };
  },

  /** Someone dusts the shelf, and leaves the sensor turned a little. */
  bumped(luck) {
    const { between } = luck;
    const { depth, sensor, fixed } = livingRoom(luck);
    const duster = resident(luck, { x: 2500, y: 600 });
    duster.moves.to(SETTLE_S);
    duster.walk(between(-150, 150), between(400, 600)).to(3);
    const turn = timeline(sensor)
      .until(duster.moves.now)
      .to(0.2, { yawDeg: sensor.yawDeg + luck.sign() * between(4.5, 23) });
    duster.moves.to(2);
    duster.walk(3500, 600).to(120);
    duster.walk(-3500, between(700, 0.5 * depth)).to(30);
    return {
      sensor,
      sensorAt: turn.at,
      fixed,
      shapesAt: duster.shapesAt,
      seconds: duster.moves.now,
      disturbed: true,
    };
  },

  /** A coat is left over the back of the chair in which its owner sat. */
  coat(luck) {
    const { between } = luck;
    const seat = { x: between(-100, 100), y: between(1100, 2000) };
    const [guest, wool] = [resident(luck, { x: 2300, y: seat.y - 700 }), between(0.15, 0.7)];
    guest.moves.to(SETTLE_S);
    sitFor(luck, guest, seat, between(60, 120), 20);
    const leftS = guest.moves.now - 6;
    guest.moves.to(120);
    return {
      sensor: { at: [0, 20, between(750, 1100)], pitchDeg: between(-6, 0) },
      fixed: [
        ...room(luck, { width: 5500, depth: seat.y + between(600, 2500) }),
        ...place(chair(luck), { ...seat, yaw: TOWARDS_SENSOR }),
      ],
      shapesAt: (seconds) => [
        ...(seconds > leftS ? [ball([seat.x, seat.y + 170, 750], [260, 90, 380], wool)] : []),
        ...guest.shapesAt(seconds),
      ],
      seconds: guest.moves.now,
      disturbed: true,
    };
  },

  /** The sun comes out and goes in, in steps of a second, while someone reads. */
  sunbeam(luck) {
    const { between } = luck;
    const seat = { x: between(-100, 100), y: between(900, 1500) };
    const reader = resident(luck, { x: 2300, y: seat.y - 700 });
    reader.moves.to(100);
    sitFor(luck, reader, seat, 180).to(80);
    const sun = timeline({ mcps: 0 });
    while (sun.now < reader.moves.now) sun.to(between(20, 60)).to(1, { mcps: sun.last.mcps ? 0 : between(3, 10) });
    const shade = lighting(luck, reader.moves.now, 0.3);
    return {
      sensor: { at: [0, 20, between(750, 1100)], pitchDeg: between(-6, 0) },
      fixed: [
        ...room(luck, { width: 5500, depth: seat.y + between(600, 2500) }),
        ...place(chair(luck), { ...seat, yaw: TOWARDS_SENSOR }),
      ],
      shapesAt: reader.shapesAt,
      seconds: reader.moves.now,
      ambientAt: (seconds) => shade(seconds) + sun.at(seconds).mcps,
    };
  },
};
