// A room of any size with a sensor mounted in any way, and the places in it that the sensor sees.
import { apart, box, offset, place, room } from './props.ts';
import { beam, inBeam, radians } from './rays.ts';
import { partition, table } from './things.ts';

const MOUNTINGS = {
  shelf: { z: [700, 1600], pitchDeg: [-15, 5], depth: [1200, 7000] },
  corner: { z: [1900, 2400], pitchDeg: [-55, -15], depth: [2000, 6000] },
  ceiling: { z: [2250, 3000], pitchDeg: [-90, -65], depth: [1200, 3000] },
  desk: { z: [850, 1300], pitchDeg: [-10, 12], depth: [1500, 4500] },
  low: { z: [150, 650], pitchDeg: [0, 30], depth: [1300, 5000] },
};
const ORIGIN = { x: 0, y: 0 };
const TRIES = 300;

/** The sensor is above the origin and looks along y. The room is turned about the spot where y meets the far `wall`. */
export function drawRoom(luck) {
  const { between, chance, oneOf, sign } = luck;
  const spread = (low, high) => low * (high / low) ** between(0, 1);
  const mounting = oneOf(['shelf', 'shelf', 'shelf', 'corner', 'corner', 'ceiling', 'ceiling', 'desk', 'desk', 'low']);
  const ranges = MOUNTINGS[mounting];
  const sensor = { at: [0, 0, between(...ranges.z)], pitchDeg: between(...ranges.pitchDeg), yawDeg: 0 };
  const [z, overhead] = [sensor.at[2], mounting === 'ceiling'];
  const wall = { x: 0, y: spread(...ranges.depth), yaw: between(-1, 1) * (chance(0.6) ? 0.2 : 0.8) };
  const inWallFrame = ({ x, y }) => offset({ ...ORIGIN, yaw: -wall.yaw }, y - wall.y, x);
  const own = inWallFrame(ORIGIN);
  const back = -own.y + (overhead ? 2000 : 20);
  const [left, right] = [-1, 1].map((side) => Math.max(spread(overhead ? 1200 : 700, 3500), side * own.x + 100));
  const beyond = !overhead && wall.y < 4000 && chance(0.25) ? between(1500, 4000) : 0;
  const size = { width: left + right, middle: (right - left) / 2, height: overhead ? z + 20 : between(2450, 3000) };
  const fixed = place(place(room(luck, { ...size, depth: back + beyond }), { x: 0, y: -back }), wall);
  const doorway = beyond ? { ...offset(wall, 0, between(-300, 300)), yaw: wall.yaw } : undefined;
  if (doorway) fixed.push(...place(partition(), doorway));
  if (mounting === 'desk') fixed.push(...place(table(luck, 735, [700, 250]), { x: 0, y: 200 }));

  const light = beam(sensor, 1);
  const taken = [];

  function inside(spot, margin = 300) {
    const { x, y } = inWallFrame(spot);
    return x > margin - left && x < right - margin && y > margin - back && y < -margin;
  }

  /** Whether someone there, and what they carry, is out of the beam or behind a wall. */
  const unseen = (spot) =>
    (!inside(spot, -700) && !(doorway && inWallFrame(spot).y > 0)) ||
    !inBeam(light, box([spot.x, spot.y, 1000], [650, 650, 1000], 0));

  /** The first place out of sight from a spot, in a direction. */
  function outOfSight(from, yaw) {
    let mm = 500;
    while (mm < 9000 && !unseen(offset({ ...from, yaw }, mm))) mm += 100;
    return offset({ ...from, yaw }, mm + between(0, 400));
  }

  const set = {
    mounting,
    sensor,
    fixed,
    wall,
    doorway,
    inside,
    outOfSight,
    /** Nobody can walk under it. */
    inReach: z < 1900,

    /** A free spot where the beam passes between two heights, if there is one. Most are near the beam's middle. */
    spot([low, high], fits = () => true) {
      for (let tries = 0; tries < TRIES; tries++) {
        const [off, around] = [radians(chance(0.8) ? between(0, 8) : between(8, 16)), between(0, 2 * Math.PI)];
        const pitch = radians(sensor.pitchDeg) + off * Math.sin(around);
        const mm = mounting === 'desk' && chance(0.4) ? between(600, 1000) : spread(550, 4200);
        const spot = { x: mm * off * Math.cos(around), y: mm * Math.cos(pitch), z: z + mm * Math.sin(pitch), mm };
        const free = taken.every((other) => apart(other, spot) > 450) && (overhead || spot.y > 550);
        if (spot.z > low && spot.z < high && free && inside(spot) && fits(spot)) return spot;
      }
    },

    /** Keeps later spots away from this one. */
    take(spot) {
      taken.push(spot);
      return spot;
    },

    /** The places by which someone goes from a spot until they are out of sight: aside, behind it, or past the sensor. */
    wayOut(from) {
      const aside = (sign() * Math.PI) / 2;
      const way = overhead ? 'any' : oneOf(['aside', 'aside', 'behind', 'near']);
      if (way === 'any') return [outOfSight(from, between(0, 2 * Math.PI))];
      if (way === 'near') return [outOfSight({ x: sign() * between(500, 1000), y: 0 }, Math.PI)];
      const behind = { x: from.x + between(-400, 400), y: between(from.y + 500, wall.y) };
      if (way === 'behind' && inside(behind)) return [behind, outOfSight(behind, wall.yaw + aside)];
      return [outOfSight(from, aside + between(-0.6, 0.6))];
    },
  };

  for (let count = Math.floor(between(0, 4)); count > 0; count--) {
    const half = [between(150, 600), between(120, 300), between(200, overhead ? 450 : 950)];
    const along = doorway ? sign() * between(800 + half[0], 2000) : between(-1300, 1300);
    const spot = set.take({ ...offset(wall, -half[1] - between(0, 0.15) * wall.y, along), yaw: wall.yaw });
    fixed.push(...place([box([0, 0, half[2]], half, between(0.05, 0.8), between(-0.3, 0.3))], spot));
  }
  return set;
}
