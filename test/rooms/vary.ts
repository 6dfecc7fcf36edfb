// Makes stories to fit presence to. They are varied, so that no kind's own room or timing can be learned, and can be hurried,
// since what is fitted is the way in which bodies come and go.
import { lighting, offset, person, together } from './props.ts';
import { aim, inBeam, radians } from './rays.ts';
import { pet } from './things.ts';

/** The time to learn the room. */
export const FIRST_S = 7;
const LOOK_S = 1;
/** More than breath or the sway of someone who stands. */
const MOVED = { mm: 15, radians: 0.025 };

function poseAt({ sensor, shapesAt, sensorAt }, seconds) {
  const { at, pitchDeg = 0, yawDeg = 0 } = sensorAt?.(seconds) ?? sensor;
  const light = aim({}, { at, pitchDeg, yawDeg });
  const pose = [MOVED.mm * pitchDeg, MOVED.mm * yawDeg];
  for (const shape of shapesAt(seconds))
    if (inBeam(light, shape)) pose.push(...shape.at, ...shape.half, (shape.yaw * MOVED.mm) / MOVED.radians);
  return pose;
}

/** The last time before anything in the beam moves again. */
function stillUntil(story, fromS, mostS) {
  const first = poseAt(story, fromS);
  const isSame = (pose) => pose.length === first.length && pose.every((is, at) => Math.abs(is - first[at]) < MOVED.mm);
  let seconds = fromS;
  while (seconds < Math.min(story.seconds, fromS + mostS) && isSame(poseAt(story, seconds + LOOK_S))) seconds += LOOK_S;
  return seconds;
}

/** The story with its clock read through a function. */
function retimed(story, seconds, timeAt) {
  const timed = ['shapesAt', 'sensorAt', 'eitherAt'].filter((key) => story[key]);
  return { ...story, ...Object.fromEntries(timed.map((key) => [key, (at) => story[key](timeAt(at))])), seconds };
}

/** Its `clock.stillS(seconds)` says how long nothing will move. Adding that to `clock.skippedS` cuts it out. */
function hurried(story) {
  const clock = { skippedS: 0 };
  clock.stillS = (at, mostS = Infinity) => stillUntil(story, at + clock.skippedS, mostS) - at - clock.skippedS;
  return { ...retimed(story, story.seconds, (at) => at + clock.skippedS), clock };
}

function remounted({ between }, story) {
  const [down, pitchDeg, yawDeg] = [between(0, 200), between(-5, 5), between(-7, 7)];
  const moved = ({ at: [x, y, z], ...aim }) => ({
    at: [x, y, z > 400 ? z - down : z],
    pitchDeg: (aim.pitchDeg ?? 0) + pitchDeg,
    yawDeg: (aim.yawDeg ?? 0) + yawDeg,
  });
  const sensorAt = story.sensorAt && ((seconds) => moved(story.sensorAt(seconds)));
  return { ...story, sensor: moved(story.sensor), sensorAt };
}

/** A person or a pet crosses the beam a few times, and may stop in it for a while. */
function visited(luck, story) {
  const { between, chance, sign } = luck;
  const { at, pitchDeg = 0, yawDeg = 0 } = story.sensor;
  const spot = (right) => {
    const ahead = between(600, 2600) * Math.cos(radians(pitchDeg));
    return offset({ x: at[0], y: at[1], yaw: radians(yawDeg) }, ahead, right);
  };
  const aside = sign() * 2400;
  const isPet = chance(0.3);
  const guest = isPet ? pet(luck, { ...spot(aside), z: between(0, 500) }, between(1, 2.5)) : person(luck, spot(aside));
  const go = ({ x, y }) => (isPet ? guest.moves.to(between(2, 5), { x, y }) : guest.walk(x, y));
  for (guest.moves.to(FIRST_S); guest.moves.to(between(0, story.seconds / 1.5)).now < story.seconds;) {
    go(spot(between(-450, 450)));
    if (chance(0.6)) guest.moves.to(between(1, 70));
    go(spot(sign() * 2400));
  }
  return { ...story, shapesAt: together(story, guest) };
}

/** The same kind of story at another pace, and perhaps backwards, from another mounting, with a guest, or in sunlight. */
export const varied = (tell) => (luck) => {
  const { between, chance } = luck;
  const told = tell(luck);
  const [pace, backwards] = [between(0.75, 1.3), chance(0.25)];
  const timeAt = (at) => (backwards ? told.seconds - at * pace : at * pace);
  let story = retimed(told, told.seconds / pace, timeAt);
  if (chance(0.5)) story = remounted(luck, story);
  if (chance(0.2)) story = visited(luck, story);
  if (chance(0.05)) story.ambientAt = lighting(luck, story.seconds, between(1.5, 6));
  return hurried(story);
};
