import { box, person, room } from '../../../shared/rooms/props.mjs';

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
 */
export function door(luck, count, { height = luck.between(2000, 2400), tiltDeg = luck.between(25, 45) } = {}) {
  const { between, chance } = luck;
  const reachMm = (degrees) => height * Math.tan(((tiltDeg + degrees) * Math.PI) / 180);
  const beyondMm = reachMm(17) + 400;
  const [walkers, episodes] = [[], []];
  let now = LEARNING_S;
  for (let left = count; left > 0;) {
    const kind = chance(0.25) ? 'turn-back' : left > 1 && chance(0.25) ? 'following' : 'alone';
    const entering = chance(0.5);
    const [from, to] = entering ? [BEHIND_MM, beyondMm] : [beyondMm, BEHIND_MM];
    const stops = kind === 'turn-back' ? [from, between(0.1, 1) * reachMm(0), from] : [from, to];
    const way = { stops, speed: between(500, 2000), turnS: between(0.5, 1.5) };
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
    height,
    tiltDeg,
    episodes,
    seconds: now,
    sensor: { at: [0, 80, height], pitchDeg: tiltDeg - 90, yawDeg: between(-5, 5) },
    fixed: [
      ...room(luck, { width: between(1400, 4000), depth: beyondMm + between(300, 1500), height: 2600 }),
      ...frame,
    ],
    shapesAt: (seconds) => walkers.flatMap((each) => each.shapesAt(seconds)),
  };
}
