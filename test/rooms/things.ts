// Furniture, and what moves in a home without being a person.
import { ball, box, glass, place, timeline, wander } from './props.ts';

/** Shapes drawn around the origin, whose `moves` are { x, y, z, yaw }. */
export function movable(shapes, start) {
  const moves = timeline({ z: 0, yaw: 0, ...start });
  return { moves, shapesAt: (seconds) => place(shapes, moves.at(seconds)) };
}

/** Like a chair, it faces along its own y, and whoever sits in its middle is at the origin. */
export function sofa({ between }) {
  const [fabric, half, top] = [between(0.1, 0.75), between(700, 1100), between(700, 1000)];
  return [box([0, 50, 210], [half, 400, 210], fabric), box([0, -300, top / 2], [half, 110, top / 2], fabric)];
}

export const bed = ({ between }) => [box([0, 0, 260], [between(450, 800), 1000, 260], between(0.3, 0.85))];

export function table({ between }, top = between(700, 760), half = [between(400, 800), between(250, 400)]) {
  const wood = between(0.1, 0.8);
  const legs = [-1, 1].map((side) => box([side * (half[0] - 40), 0, top / 2], [20, 0.7 * half[1], top / 2], wood));
  return [box([0, 0, top - 15], [...half, 15], wood), ...legs];
}

/** A box or a bag, which stands on the origin. */
export function luggage({ between, oneOf }) {
  const half = [between(120, 300), between(80, 220), between(100, 330)];
  return [oneOf([box, ball])([0, 0, half[2]], half, between(0.08, 0.8))];
}

/** A door that is hinged at the origin, and shut along x. */
export const leaf = ({ between }, width = 840) => [
  box([width / 2, 0, 1000], [width / 2, 20, 1000], between(0.2, 0.85)),
];

/** A wall along x, with an opening of 840 mm around the origin. */
export const partition = () => [
  ...[-1, 1].map((side) => box([side * 4420, 50, 1600], [4000, 50, 1600], 0.75)),
  box([0, 50, 2600], [420, 50, 600], 0.75),
];

/** A window in the wall at a spot, and its blind, whose `moves` are { low }: the height of its lower edge. */
export function blind({ between, chance }, spot, low) {
  const [half, out, slats] = [between(450, 900), between(50, 200), between(0.3, 0.85)];
  const pane = chance(0.6)
    ? glass([0, -5, 1400], [half, 3, 800])
    : box([0, -5, 1400], [half, 3, 800], between(0.02, 0.1));
  const moves = timeline({ low });
  return {
    moves,
    half,
    window: place([pane], spot),
    shapesAt(seconds) {
      const { low } = moves.at(seconds);
      return place([box([0, -out, (2300 + low) / 2], [half, 3, (2300 - low) / 2], slats)], spot);
    },
  };
}

/** A pot plant whose leaves stir in a draught. `gustAt` is 0 in still air and about 1 in a breeze. */
export function plant(luck, { x, y, z }, gustAt) {
  const { between } = luck;
  const [spread, swingMm, bough] = [between(150, 350), between(8, 50), wander(luck, 1, 5)];
  const pot = box([x, y, (z - spread) / 2], [110, 110, Math.max(z - spread, 20) / 2], between(0.1, 0.6));
  const leaves = Array.from({ length: 10 }, () => ({
    at: [x, y, z].map((middle) => middle + between(-spread, spread)),
    half: [between(50, 110), 4, between(70, 170)],
    // Leaves are pale at 940 nm.
    reflectance: between(0.4, 0.55),
    yaw: between(-1.2, 1.2),
    pitch: between(-1.2, 1.2),
    flutter: wander(luck, 0.4, 2.5),
  }));
  return (seconds) => {
    const gust = gustAt(seconds);
    const bent = gust * swingMm * bough(seconds);
    const shapes = leaves.map(({ at, half, reflectance, yaw, pitch, flutter }) => {
      const own = gust && gust * swingMm * flutter(seconds);
      return ball([at[0] + bent / 2, at[1] + bent + own / 2, at[2]], half, reflectance, yaw, pitch + own / 120);
    });
    return [pot, ...shapes];
  };
}

/** A fan on a stand, which turns its head from side to side while it runs. */
export function standingFan({ between }, { x, y, z = 1100, yaw = 0 }, fromS = 0) {
  const [sweepS, plastic] = [between(9, 20), between(0.3, 0.8)];
  const shapes = [
    ball([0, -90, z], [200, 50, 200], plastic),
    ball([0, 60, z], [70, 110, 70], plastic),
    box([0, 0, z / 2 - 50], [20, 20, z / 2 - 50], plastic),
  ];
  return (seconds) =>
    place(shapes, { x, y, yaw: yaw + 0.7 * Math.sin((2 * Math.PI * Math.max(seconds - fromS, 0)) / sweepS) });
}

/** Blades that hang from the ceiling, and gather speed from `fromS` on. */
export function ceilingFan({ between, oneOf }, { x, y, z }, fromS = 0) {
  const [count, turnsPerS, paint] = [oneOf([3, 4, 5]), between(0.7, 3), between(0.2, 0.8)];
  const blade = box([380, 0, z], [280, 60, 4], paint, 0, 0.2);
  const blades = Array.from({ length: count }, (_, i) =>
    place([blade], { x: 0, y: 0, yaw: (2 * Math.PI * i) / count }),
  );
  const shapes = [ball([0, 0, z], [110, 110, 80], paint), ...blades.flat()];
  return (seconds) => {
    const runS = Math.max(seconds - fromS, 0);
    return place(shapes, { x, y, yaw: 2 * Math.PI * turnsPerS * (runS - 5 * (1 - Math.exp(-runS / 5))) });
  };
}

export const robot = ({ between }) => [ball([0, 0, 40], [180, 180, 60], between(0.1, 0.8))];

/** Hanging cloth in folds, across x. `gustAt` is 0 in still air and about 1 in a breeze. */
export function cloth(luck, { x, y, width, top, bottom, swingMm }, gustAt) {
  const reflectance = luck.between(0.3, 0.8);
  const billow = wander(luck, 1.5, 9);
  const folds = Array.from({ length: 6 }, () => ({ flutter: wander(luck, 0.7, 4), yaw: luck.between(-0.5, 0.5) }));
  return (seconds) => {
    const [gust, whole] = [gustAt(seconds), billow(seconds)];
    return folds.map(({ flutter, yaw }, i) => {
      const own = gust * flutter(seconds);
      const out = swingMm * (0.6 * gust * whole + 0.4 * own);
      return box(
        [x + ((i - 2.5) * width) / 6, y + out, (top + bottom) / 2],
        [width / 11, 4, (top - bottom) / 2],
        reflectance,
        yaw + 0.2 * own,
      );
    });
  };
}

/** A breeze that rises and falls, with lulls, from `fromS` on. */
export function breeze(luck, fromS) {
  const strength = wander(luck, 20, 150);
  return (seconds) => Math.min(Math.max(seconds - fromS, 0) / 3, 1) * Math.max(0.6 + strength(seconds), 0);
}

/** A cat, or at a size of 2 a dog. Its `moves` are { x, y, z, yaw }. */
export function pet(luck, start, size = 1) {
  const [fur, perS] = [luck.between(0.25, 0.7), luck.between(20, 30) / 60];
  const moves = timeline({ z: 0, yaw: Math.PI / 2, ...start });
  return {
    moves,
    shapesAt(seconds) {
      const flank = 1.5 * Math.sin(2 * Math.PI * perS * seconds);
      return place(
        [
          ball([0, 0, 150 * size], [85 * size + flank, 220 * size, 110 * size + flank], fur),
          ball([0, 250 * size, 230 * size], [55 * size, 60 * size, 55 * size], fur),
        ].map((shape) => Object.assign(shape, { pet: true })),
        moves.at(seconds),
      );
    },
  };
}
