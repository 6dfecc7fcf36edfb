import { figure } from '../rooms/figure.ts';
import { box, person, place, room, timeline } from '../rooms/props.ts';

const LEARNING_S = 8;
const REST_S = 3.2;
const FOLLOW_S = 1.5;
/** Where people come from and go to, behind the sensor and beyond its view. */
const BEHIND_MM = -600;

/** Walks along y at an even speed through `stops`, and takes `turnS` to turn at each but the last. */
function walker(luck, { startS, stops, speed, turnS, child }) {
  const body = person(luck, {});
  const scale = child ? luck.between(0.6, 0.78) : 1;
  const [x, slant] = [luck.between(-250, 250), luck.between(-0.08, 0.08)];
  const legs = stops
    .slice(1)
    .map((to, index) => ({ from: stops[index], to, seconds: Math.abs(to - stops[index]) / speed }));
  const spotAt = (seconds) => {
    let left = seconds - startS;
    for (const { from, to, seconds: legS } of legs) {
      const yaw = to > from ? 0 : Math.PI;
      if (left < legS) return { y: from + ((to - from) * left) / legS, yaw };
      left -= legS + turnS;
      if (left < 0) return { y: to, yaw: yaw + Math.PI * Math.min(1 + left / turnS, 1) };
    }
  };
  const endS = startS + legs.reduce((sum, { seconds }) => sum + seconds + turnS, -turnS);
  body.moves.at = (seconds) => {
    const spot = spotAt(seconds);
    return { ...spot, x: x + slant * spot.y, sit: 0, lean: 0 };
  };
  return {
    endS,
    shapesAt(seconds) {
      if (seconds < startS || seconds >= endS) return [];
      const spot = body.moves.at(seconds);
      const foot = [spot.x, spot.y, 0];
      return body.shapesAt(seconds).map(({ at, half, ...shape }) => ({
        ...shape,
        at: at.map((value, axis) => foot[axis] + scale * (value - foot[axis])),
        half: half.map((value) => scale * value),
      }));
    },
  };
}

/**
 * A sensor at the top of a door's frame that faces inside, and `count` passes below it. Each of the story's `episodes`
 * has its `kind`, its time, which of its walkers are `children`, and the `crossings` that are right for it.
 * With `standS`, everyone comes to the frame, stands there for that long, and goes back.
 */
export function archway(
  luck,
  count,
  { height = luck.between(2000, 2400), tiltDeg = luck.between(25, 45), standS = 0 } = {},
) {
  const { between, chance } = luck;
  const reachMm = (degrees) => height * Math.tan(((tiltDeg + degrees) * Math.PI) / 180);
  const beyondMm = reachMm(17) + 400;
  const [walkers, episodes] = [[], []];
  let now = LEARNING_S;
  for (let left = count; left > 0;) {
    const kind = chance(0.25) || standS ? 'turn-back' : left > 1 && chance(0.25) ? 'following' : 'alone';
    const entering = chance(0.5) && !standS;
    const [from, to] = entering ? [BEHIND_MM, beyondMm] : [beyondMm, BEHIND_MM];
    const stops = kind === 'turn-back' ? [from, between(0.1, 1) * (standS ? 100 : reachMm(0)), from] : [from, to];
    const way = { stops, speed: between(500, 2000), turnS: standS || between(0.5, 1.5) };
    const passes = kind === 'following' ? 2 : 1;
    const children = Array.from({ length: passes }, () => chance(0.3));
    walkers.push(...children.map((child, index) => walker(luck, { ...way, child, startS: now + index * FOLLOW_S })));
    const crossings = kind === 'turn-back' ? [] : children.map(() => (entering ? 'entered' : 'left'));
    const fromS = now;
    now = walkers.at(-1).endS + REST_S;
    episodes.push({ kind, fromS, toS: now, crossings, children });
    left -= passes;
  }
  const frame = [-1, 1].map((side) => box([side * 480, 0, height / 2], [50, 70, height / 2], 0.7));
  return {
    episodes,
    seconds: now,
    sensors: [{ at: [0, 80, height], pitchDeg: tiltDeg - 90, yawDeg: between(-5, 5) }],
    fixed: [
      ...room(luck, { width: between(1400, 4000), depth: beyondMm + between(300, 1500), height: 2600 }),
      ...frame,
    ],
    shapesAt: (seconds) => walkers.flatMap((each) => each.shapesAt(seconds)),
  };
}

/** A passage along x with two sensors at its side or overhead. People walk at 0.5 to 2 m/s, and a fifth turn back. */
export function passage(luck, count, { overhead = false } = {}) {
  const { between, chance } = luck;
  const [width, apartMm, endMm] = [between(900, 1500), between(150, 600), 1700];
  const [z, fixed] = [overhead ? between(2100, 2400) : between(800, 1300), room(luck, { width: 8000, depth: width })];
  let now = 7;
  const episodes = Array.from({ length: count }, () => {
    const [side, speed, turns] = [luck.sign(), between(500, 2000), chance(0.2)];
    const y = overhead ? width / 2 + between(-120, 120) : between(350, width - 300);
    const { moves, walk, shapesAt } = person(luck, { x: -side * endMm, y, yaw: (-side * Math.PI) / 2 });
    moves.to(now);
    if (turns) walk(side * between(-apartMm / 2, apartMm / 2), y, speed);
    walk((turns ? -side : side) * endMm, y, speed);
    const crossings = turns ? [] : [side > 0 ? 'entered' : 'left'];
    return { kind: turns ? 'turn-back' : 'alone', fromS: now, toS: (now = moves.now + 2), crossings, shapesAt };
  });
  const sensorAt = (x) => (overhead ? { at: [x, width / 2, z], pitchDeg: -90 } : { at: [x, 20, z] });
  const sensors = [-apartMm / 2, apartMm / 2].map(sensorAt);
  return { episodes, seconds: now, sensors, fixed, shapesAt: shapesOf(episodes) };
}

const shapesOf = (episodes) => (seconds) =>
  episodes.find(({ fromS, toS }) => seconds >= fromS && seconds < toS)?.shapesAt(seconds) ?? [];

const LEAF_HEIGHT = 2000;

/** Each gives its sensors, outer first. The wall is at y = 0, the hinge at x = `half`, and the leaf swings to `swing`. */
const MOUNTINGS = {
  /** At the latch's side of the frame, one on each side of the wall. */
  astride: ({ between, chance }, { half }) => {
    const [x, y, z] = [-half - (chance(0.5) ? 0 : between(0, 150)), between(140, 210), between(850, 1250)];
    return [-y, y].map((y) => ({ at: [x, y, z], yawDeg: -90 }));
  },
  hinge: (luck, { half }) => [-180, 180].map((y) => ({ at: [half, y, 1000], yawDeg: 90 })),
  /** Both on the side to which the leaf does not swing, at either jamb. */
  beside: ({ between, sign }, { half, swing }) => {
    const [near, apart, z, side] = [between(110, 220), between(200, 320), between(850, 1250), sign()];
    const ys = [-swing * near, -swing * (near + apart)].sort((a, b) => a - b);
    return ys.map((y) => ({ at: [side * half, y, z], yawDeg: side * 90 }));
  },
  overhead: ({ between }, { swing }) => {
    const [near, apart, z] = [between(150, 300), between(200, 350), between(2100, 2400)];
    return [-swing * near, -swing * (near + apart)]
      .sort((a, b) => a - b)
      .map((y) => ({ at: [0, y, z], pitchDeg: -90 }));
  },
  'overhead astride': ({ between }) => {
    const z = between(2100, 2400);
    return [-180, 180].map((y) => ({ at: [0, y, z], pitchDeg: -90 }));
  },
  tilted: (luck, { swing }) => tilted(luck, -swing),
  'tilted over the leaf': (luck, { swing }) => tilted(luck, swing),
};

function tilted({ between }, side) {
  const yawDeg = (side > 0 ? 0 : 180) + between(-5, 5);
  return [{ at: [0, side * 80, between(2030, 2250)], pitchDeg: between(30, 42) - 90, yawDeg }];
}

/** A cart or a pram that is `aheadMm` in front of the origin. */
function trolley({ between }, aheadMm) {
  const [top, length] = [between(750, 1000), between(250, 380)];
  return [box([0, aheadMm, (top + 200) / 2], [between(200, 280), length, (top - 200) / 2], between(0.15, 0.7))];
}

/**
 * A door with a leaf between two rooms, and `count` episodes at it. Inside is y > 0. The leaf is shut after a pass with
 * the chance `shuts`. `kinds` lists the episodes to draw from, and `way` fixes the `x` or the `degrees` of every walk.
 */
export function doorway(luck, count, options) {
  const { between, chance, sign } = luck;
  const usual = ['alone', 'alone', 'alone', 'alone', 'pause', 'turn-back', 'pause and turn back'];
  const { mounting, kinds = usual, shuts = chance(0.5) ? 1 : 0.5, bag = false, way = {}, restS = 3.2 } = options;
  const { half = between(370, 460), swing = sign() } = options;
  const sensors = MOUNTINGS[mounting](luck, { half, swing });
  const { open = shuts === 0 || (shuts < 1 && chance(0.3)) } = options;
  const leaf = timeline({ angle: open ? Math.PI / 2 : 0 });
  const endMm = sensors.length > 1 ? 1800 : 3000;
  const middleMm = sensors.length > 1 ? (sensors[0].at[1] + sensors[1].at[1]) / 2 : 0;
  let now = 4;

  const episodes = Array.from({ length: count }, (_, index) => {
    const kind = kinds[Math.floor(between(0, kinds.length))];
    const [heading, speed] = [options.headings?.[index] ?? sign(), between(600, 1500)];
    const [x, slope] = [way.x ?? between(-90, 90), sign() * Math.tan(((way.degrees ?? between(0, 6)) * Math.PI) / 180)];
    const reachMm = endMm / Math.hypot(1, slope);
    const body = person(luck, {
      x: x - slope * heading * reachMm,
      y: -heading * reachMm,
      yaw: heading > 0 ? 0 : Math.PI,
    });
    const { moves } = body;
    const walk = (y) => body.walk(x + slope * y, y, kind === 'trolley' ? 0.7 * speed : speed);
    // They work the leaf from within reach, and from outside its sweep.
    const handleAt = (side) => side * (side === swing ? 2 * half + between(150, 300) : between(350, 550));
    moves.to(now);
    if (leaf.last.angle === 0) {
      walk(handleAt(-heading));
      const seconds = between(0.7, 1.8);
      leaf.until(moves.now).to(seconds, { angle: (between(80, 100) * Math.PI) / 180 });
      moves.to(Math.max(seconds * (heading === swing ? between(0.6, 1) : 1) - 0.6, 0));
    }
    const turns = kind.includes('turn');
    if (turns || kind === 'pause') walk(middleMm + between(-150, 150));
    if (kind.includes('pause')) moves.to(between(1, 5));
    const side = turns ? -heading : heading;
    if (chance(shuts)) {
      walk(handleAt(side));
      // Half of them turn round to shut it, and the others leave it to swing shut behind them.
      const [seconds, waits] = [between(0.8, 2.5), chance(0.5)];
      leaf.until(moves.now).to(seconds, { angle: 0 });
      if (waits) moves.to(0.5, { yaw: moves.last.yaw + Math.PI }).to(seconds - 0.5);
    }
    walk(side * reachMm);
    const cart = kind === 'trolley' ? trolley(luck, way.aheadMm ?? between(700, 950)) : [];
    const goneS = moves.now;
    const shapesAt = (seconds) =>
      seconds > goneS ? [] : [...body.shapesAt(seconds), ...place(cart, moves.at(seconds))];
    const crossings = turns ? [] : [heading > 0 ? 'entered' : 'left'];
    return { kind, fromS: now, toS: (now = Math.max(goneS, leaf.now) + restS), crossings, shapesAt };
  });

  const [paint, wood] = [between(0.5, 0.85), between(0.25, 0.85)];
  const width = chance(0.4) ? 2 * half + between(320, 600) : between(2500, 5000);
  const fixed = [
    ...place(room(luck, { width, depth: 7000 }), { x: 0, y: -3500 }),
    ...[-1, 1].map((side) => box([side * (half + 1500), 0, 1250], [1500, 50, 1250], paint)),
    box([0, 0, LEAF_HEIGHT + 270], [half, 50, 250], paint),
  ];
  const panel = [box([-half, 0, LEAF_HEIGHT / 2], [half, 20, LEAF_HEIGHT / 2], wood)];
  const clear = sensors.filter(({ at: [, y] }) => shuts === 0 || y * swing < 0);
  const things = bag ? bagIn(luck, clear[Math.floor(between(0, clear.length))], half) : [];
  const bagS = episodes[bag ? 1 : 0].fromS - 0.2;
  const shapesAt = (seconds) => [
    ...place(panel, { x: half, y: swing * 30, yaw: -swing * leaf.at(seconds).angle }),
    ...(seconds > bagS ? things : []),
    ...shapesOf(episodes)(seconds),
  ];
  return { episodes, seconds: now, sensors, facing: sensors[0].at[1] > 0 ? 'inside' : 'outside', fixed, shapesAt };
}

/** Something tall that is left beside the way, in a part of a sensor's beam. */
function bagIn({ between, chance }, { at: [x, y, z], pitchDeg }, half) {
  const reflectance = between(0.1, 0.7);
  if (pitchDeg)
    return [
      box([between(380, 450), y + Math.sign(y) * (pitchDeg > -90 ? 1000 : 0), 450], [120, 200, 450], reflectance),
    ];
  // Across the way, or so near that it hides the lower part of the beam.
  const [awayMm, top] = chance(0.6) ? [2 * half - 40, z + between(0, 300)] : [between(100, 160), z - between(5, 25)];
  return [box([x - Math.sign(x) * awayMm, y, top / 2], [50, 120, top / 2], reflectance)];
}

/** People who walk along the wall, through a tilted sensor's beam, and never through its door. */
export function hallway(luck, count) {
  const story = doorway(luck, 1, { mounting: 'tilted', swing: -1, shuts: 1 });
  let now = 4;
  const episodes = Array.from({ length: count }, () => {
    const [x, y] = [luck.sign() * 1200, luck.between(450, 1400)];
    const { moves, walk, shapesAt } = person(luck, { x, y, yaw: (Math.sign(x) * Math.PI) / 2 });
    moves.to(now);
    walk(-x, y + luck.between(-60, 60));
    return { kind: 'walks past', fromS: now, toS: (now = moves.now + 3), crossings: [], shapesAt };
  });
  return { ...story, episodes, seconds: now, shapesAt: shapesOf(episodes) };
}

/** People who stand in the frame below a tilted sensor for 3 to 5 s, and go back along another line at another pace. */
export function lingering(luck, count) {
  const { between } = luck;
  const story = doorway(luck, 1, { mounting: 'tilted', swing: -1, shuts: 0 });
  let now = 4;
  const episodes = Array.from({ length: count }, () => {
    const [{ moves, enter, walk, stay, shapesAt }, x] = [figure(luck), between(-150, 150)];
    const inRoom = () => ({ x: x + between(-300, 300), y: 2900 });
    moves.to(now);
    enter(inRoom());
    walk({ x, y: between(-150, 100) }, undefined, between(-0.05, 0.05));
    stay(between(3, 5));
    walk(inRoom(), undefined, between(-0.05, 0.05)).to(0, { away: 1 });
    return { kind: 'turn-back', fromS: now, toS: (now = moves.now + REST_S), crossings: [], shapesAt };
  });
  return { ...story, episodes, seconds: now, shapesAt: shapesOf(episodes) };
}
