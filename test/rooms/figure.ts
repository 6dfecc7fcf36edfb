// A person with joints, who walks in curves, bends, reaches, and sits or lies down each time in a different way.
import {
  alive,
  apart,
  ball,
  box,
  ease,
  fabric,
  heading,
  mix,
  offset,
  place,
  timeline,
  turnFrom,
  unevenBreathing,
  wander,
} from './props.ts';

/**
 * Angles are radians. `bend` tips the trunk forward and `twist` turns it. `left` and `right` raise an arm, and `elbow`
 * folds both. `sit` lowers the hips to `seatMm`, and `stretch` straightens a sitter's knees.
 */
const UPRIGHT = { sit: 0, bend: 0, twist: 0, left: 0, right: 0, elbow: 0.2, stretch: 0 };
const STEP_MM = 650;
const CLEAR_OF_SENSOR_MM = 420;

/** Adds a walk along a curve to a timeline of { x, y, yaw }, at an even pace between its start and its stop. */
export function stroll({ between }, moves, to, speed, bow = between(-0.3, 0.3)) {
  const from = moves.last;
  const [mm, straight] = [apart(from, to), heading(from, to)];
  if (mm < 1) return moves;
  const rampS = between(0.3, 0.8);
  const seconds = Math.max(mm / speed, rampS) + rampS;
  const first = turnFrom(from.yaw, straight);
  return moves.to(seconds, { x: to.x, y: to.y, yaw: first + Math.atan(2 * bow) }, (share) => {
    const pace = Math.min((share * seconds) / rampS, ((1 - share) * seconds) / rampS, 1);
    const ramp = (pace * pace * rampS) / 2 + Math.max(Math.min(share, 1 - share) * seconds - rampS, 0);
    const done = share < 0.5 ? ramp / (seconds - rampS) : 1 - ramp / (seconds - rampS);
    const { x, y } = offset({ x: from.x, y: from.y, yaw: straight }, done * mm, 2 * bow * mm * done * (1 - done));
    const yaw = mix(from.yaw, first - Math.atan(2 * bow * (1 - 2 * done)), ease((share * seconds) / (1.5 * rampS)));
    return { x, y, yaw, stride: 0.35 * pace * Math.sin((Math.PI * done * mm) / STEP_MM) };
  });
}

/** Adds a limb that hangs from a joint at an angle ahead of straight down, and gives its other end. */
function limb(shapes, joint, angle, length, radius, reflectance) {
  const ahead = length * Math.sin(angle);
  const down = length * Math.cos(angle);
  const middle = [joint[0], joint[1] + ahead / 2, joint[2] - down / 2];
  shapes.push(ball(middle, [radius, radius, 0.62 * length], reflectance, 0, angle));
  return [joint[0], joint[1] + ahead, joint[2] - down];
}

function shapesOf({ size, girth, top, legs, skin }, pose, bend, chest) {
  const { sit, stride, elbow } = pose;
  const hip = mix(930 * size * Math.cos(0.6 * stride), pose.seatMm + 90 * size, sit);
  const ahead = Math.sin(bend) * size;
  const up = Math.cos(bend) * size;
  const wide = size * girth;
  const trunk = [0, 290 * ahead + chest * Math.cos(bend), hip + 290 * up - chest * Math.sin(bend)];
  const upper = [
    ball(trunk, [195 * wide, 120 * wide + chest, 320 * size], top, 0, -bend),
    ball([0, 700 * ahead, hip + 700 * up], [80, 95, 115], skin, 0, -bend),
  ];
  const lower = [ball([0, 0, hip], [175 * wide, 120 * wide, 140 * size], legs)];
  for (const side of [-1, 1]) {
    const raised = (side < 0 ? pose.left : pose.right) - side * stride + Math.max(-bend, 0);
    const crook = limb(upper, [side * 225 * wide, 510 * ahead, hip + 510 * up], raised, 300 * size, 50 * wide, top);
    limb(upper, crook, raised + elbow, 350 * size, 42 * wide, top);
    const thigh = Math.acos(1 - sit) + side * stride;
    const knee = limb(lower, [side * 95 * wide, 0, hip], thigh, 450 * size, 85 * wide, legs);
    limb(lower, knee, pose.stretch * thigh + side * stride - Math.abs(stride) / 2, 460 * size, 58 * wide, legs);
  }
  return alive([...place(upper, { x: 0, y: 0, yaw: pose.twist }), ...lower], sit < 0.5);
}

/** Where someone may roll their chair to: mostly backwards, and turned a little or right round. */
export function rolledFrom({ between, chance }, seat) {
  const [reach, turn] = [chance(0.25) ? 0.15 : 1, chance(0.4) ? 0.5 : 2.4];
  const spot = offset(seat, reach * between(-700, 250), reach * between(-300, 300));
  return { ...spot, yaw: seat.yaw + between(-turn, turn) };
}

/** Bends a path around a sensor at the origin, so that nobody walks through it. */
function sidestep({ x, y, yaw }) {
  const mm = Math.hypot(x, y);
  const scale = (mm ** 6 + CLEAR_OF_SENSOR_MM ** 6) ** (1 / 6) / mm;
  return { x: x * scale, y: y * scale, yaw };
}

/**
 * Each action adds to their `moves`, and gives them. They are nowhere until they `enter`, and again once they `leave`.
 * A `size` of 1 is 1.75 m. With `sidesteps` they keep clear of a sensor at the origin.
 */
export function figure(luck, { size = luck.between(0.86, 1.1), sidesteps = false, ...looks } = {}) {
  const { between, chance, oneOf, sign } = luck;
  const body = {
    size,
    girth: between(0.85, 1.3),
    top: fabric(luck),
    legs: fabric(luck),
    skin: between(0.3, 0.5),
    ...looks,
  };
  const [breath, sway, pace] = [unevenBreathing(luck), wander(luck, 2, 15), between(550, 1400)];
  const swayRadians = { standing: between(2, 9) / 700, sitting: chance(0.5) ? 0 : between(0, 0.5) / 700 };
  const moves = timeline({ ...UPRIGHT, x: 0, y: 0, yaw: 0, stride: 0, seatMm: 450, away: 1 });
  const arms = (most) => ({ left: between(0, most), right: between(0, most), elbow: between(0.2, 1.7) });
  const spotAt = (seconds) => (sidesteps ? sidestep(moves.at(seconds)) : moves.at(seconds));

  /** Sitting down and getting up both take the trunk forward over the feet, and the arms with it. */
  function changeLevel(seconds, pose) {
    const [from, lean, swing] = [moves.last, between(0, 0.9), between(0, 0.8)];
    return moves.to(seconds, pose, (share) => {
      const arc = Math.sin(Math.PI * share) ** 2;
      const at = (key) => mix(from[key], pose[key], ease(share));
      return { bend: at('bend') + lean * arc, left: at('left') + swing * arc, right: at('right') + swing * arc };
    });
  }

  const self = {
    moves,
    spotAt,
    enter: ({ x, y }) => moves.to(0, { x, y, away: 0 }),
    walk: (to, speed = pace * between(0.8, 1.25), bow) => stroll(luck, moves, to, speed, bow),
    leave: (to) => self.walk(to).to(0, { away: 1 }),
    face: (yaw) => moves.to(between(0.4, 1.5), { yaw: turnFrom(moves.last.yaw, yaw) }),
    reach: (seconds, bend = 0.2) => moves.to(seconds, { bend, left: between(0.3, 1.3), right: between(0.7, 1.5) }),
    straighten: (seconds = between(0.6, 1.5)) => moves.to(seconds, UPRIGHT),

    /** Walks to the `front` of a seat { x, y, yaw, seatMm }, turns before or while they sink onto it, and settles. */
    sitDown({ x, y, yaw, seatMm = 460 }, seconds = between(1, 4), front) {
      self.walk(front ?? offset({ x, y, yaw }, between(150, 600), between(-450, 450)));
      if (chance(0.5)) self.face(yaw + between(-0.5, 0.5));
      const [bend, overshoot] = [between(-0.3, 0.25), between(-0.2, 0.35)];
      const seated = { ...offset({ x, y, yaw }, between(-20, 70)), yaw: turnFrom(moves.last.yaw, yaw), sit: 1 };
      changeLevel(seconds, { ...seated, ...arms(0.7), seatMm, bend: bend + overshoot });
      // Some stay just as they landed.
      if (chance(0.35)) return moves;
      if (chance(0.3)) moves.to(between(0.3, 3));
      return moves.to(between(0.4, 2), { x, y, bend, stretch: between(0, 0.5), ...arms(0.6) });
    },
    lieBack: () => moves.to(between(1.5, 4), { bend: -between(1.2, 1.55), stretch: 1, left: 0, right: 0, elbow: 0.2 }),
    getUp() {
      if (moves.last.bend < -1) moves.to(between(1.5, 3), { bend: 0.1, stretch: 0.2 });
      return changeLevel(between(1, 3), { ...UPRIGHT, ...offset(moves.last, between(250, 500)) });
    },

    /** A sitter slumps back, bends far forward, turns, or slides along their seat. */
    resettle() {
      const { yaw } = moves.last;
      const pose = oneOf([
        { bend: -between(0.3, 0.9), stretch: between(0, 1), ...offset(moves.last, between(0, 150)) },
        { bend: between(0.5, 1.2), ...arms(1.3) },
        { bend: between(-0.3, 0.2), yaw: yaw + sign() * between(0.4, 1.5) },
        { bend: between(-0.3, 0.2), ...offset(moves.last, between(-100, 100), sign() * between(100, 400)) },
      ]);
      return moves.to(between(1, 5), pose);
    },

    /** A sitter rolls and swivels a movable chair to a spot { x, y, yaw }. */
    roll(seat, to) {
      const [seconds, turn] = [between(1, 3.5), to.yaw - seat.moves.last.yaw];
      seat.moves.until(moves.now).to(seconds, to);
      return moves.to(seconds, { x: to.x, y: to.y, yaw: moves.last.yaw + turn });
    },

    /** Keeps their place, but for a small movement once in about `everyS`. */
    stay(seconds, everyS = Infinity) {
      const [end, { bend, sit }] = [moves.now + seconds, moves.last];
      const shifts = [
        () => ({ bend: bend + between(-0.05, 0.25) }),
        () => ({ twist: sign() * between(0, 0.5) }),
        () => ({ [oneOf(['left', 'right'])]: between(0, 1.4) }),
        () => arms(0.8),
        () => (sit ? { stretch: between(0, 0.7) } : offset(moves.last, between(-60, 60), between(-80, 80))),
      ];
      for (let rest; (rest = everyS * between(0.2, 1.8)) + moves.now + 2 < end;)
        moves.to(rest).to(between(0.5, 2), oneOf(shifts)());
      return moves.until(end);
    },

    shapesAt(seconds) {
      const pose = moves.at(seconds);
      if (pose.away) return [];
      const bend = pose.bend + sway(seconds) * mix(swayRadians.standing, swayRadians.sitting, pose.sit);
      return place(shapesOf(body, pose, bend, breath.at(seconds) / 2), sidesteps ? sidestep(pose) : pose);
    },
  };
  return self;
}

/**
 * Has a movable thing go along with someone, from `fromS` to their last move, `ahead` of them and lifted to `z`.
 * It takes `graspS` to get there from where it was.
 */
export function carry(thing, { moves, spotAt }, fromS, { ahead = 350, right = 0, z, graspS = 1 }) {
  const held = (seconds) => {
    const spot = spotAt(seconds);
    return { ...offset(spot, ahead, right), z, yaw: spot.yaw };
  };
  thing.moves.until(fromS);
  const grasped = held(fromS + graspS);
  thing.moves.to(graspS, { ...grasped, yaw: turnFrom(thing.moves.last.yaw, grasped.yaw) });
  return thing.moves.to(Math.max(moves.now - thing.moves.now, 0), held(moves.now), (_, seconds) => held(seconds));
}

/**
 * A sitter raises a paper, a book or a laptop's lid from their lap, or pulls up a blanket, and keeps still behind it for some
 * seconds. It counts as part of them, and passes on none of their breath.
 */
export function holdUp({ between, chance }, { moves }, seconds) {
  const [seat, reflectance] = [moves.last, between(0.15, 0.85)];
  const [half, ahead, lap] = [between(110, 330), between(220, 520), seat.seatMm + between(100, 250)];
  const [high, tilt, lift] = [between(90, 300), between(-0.2, 0.5), between(0, 250)];
  const shapeOf = chance(0.25)
    ? (up) => ball([0, ahead / 2, lap + up * high], [half + 120, 150 * up, 1.3 * high * up], reflectance)
    : (up) => box([0, ahead, lap + up * (high + lift)], [half, 3, high * up], reflectance, 0, mix(1.4, tilt, up));
  const raised = timeline({ up: 0 }).until(moves.now).to(between(0.8, 3), { up: 1 });
  const { left, right, elbow } = seat;
  moves.to(raised.now - moves.now, chance(0.5) ? { left: between(0.3, 1), right: between(0.3, 1), elbow: 1.4 } : {});
  raised.until(moves.to(seconds).now).to(between(0.8, 3), { up: 0 });
  moves.to(raised.now - moves.now, { left, right, elbow });
  return {
    shapesAt(at) {
      const { up } = raised.at(at);
      return up > 0 ? place(alive([shapeOf(up)]), seat) : [];
    },
  };
}
