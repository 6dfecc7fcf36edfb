// Cuts the long rests out of a story, since what is fitted is the way in which bodies come and go.

const LOOK_S = 0.5;
/** What is kept: the time to learn the room, and this much before and after each movement. */
const KEEP_S = { first: 7, before: 1, after: 4.5 };
/** More than breath or the sway of someone who stands. */
const MOVED = { mm: 12, radians: 0.02 };

function poseAt({ shapesAt, sensorAt }, seconds) {
  const { at = [], pitchDeg = 0, yawDeg = 0 } = sensorAt?.(seconds) ?? {};
  const ofShape = ({ at, half, yaw = 0 }) => [...at, ...half, (yaw * MOVED.mm) / MOVED.radians];
  return [...at, MOVED.mm * pitchDeg, MOVED.mm * yawDeg, ...shapesAt(seconds).flatMap(ofShape)];
}

/** The times, in steps of `LOOK_S`, that are kept. */
function keptOf(story) {
  const moved = [];
  for (let seconds = 0, last = poseAt(story, 0); seconds < story.seconds; seconds += LOOK_S) {
    const pose = poseAt(story, seconds);
    moved.push(pose.length !== last.length || pose.some((value, index) => Math.abs(value - last[index]) > MOVED.mm));
    last = pose;
  }
  const isKept = (step) =>
    step * LOOK_S < KEEP_S.first ||
    moved.slice(step - KEEP_S.after / LOOK_S, step + KEEP_S.before / LOOK_S + 1).includes(true);
  return [...moved.keys()].filter(isKept).map((step) => step * LOOK_S);
}

/** The same kind of story in a hurry. Its `realAt(seconds)` gives the time that it would have been. */
export const hurried = (tell) => (luck) => {
  const story = tell(luck);
  const kept = keptOf(story);
  const realAt = (seconds) => (kept[Math.max(Math.floor(seconds / LOOK_S), 0)] ?? story.seconds) + (seconds % LOOK_S);
  const timed = ['shapesAt', 'sensorAt', 'eitherAt'].filter((key) => story[key]);
  const inHurry = Object.fromEntries(timed.map((key) => [key, (seconds) => story[key](realAt(seconds))]));
  return { ...story, ...inHurry, seconds: kept.length * LOOK_S, realAt };
};
