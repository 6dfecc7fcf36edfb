// Every kind of story, by set and by name. A kind draws a room and some minutes of life from its dice, and gives:
//   sensor          { at, pitchDeg, yawDeg }, and `sensorAt(seconds)` if it gets knocked
//   fixed           the shapes that never move
//   shapesAt        the others, at a time in seconds. Those with `person` are presence
//   seconds         its length
// It may also give:
//   disturbed       people leave things changed, so the room may take a while to count as empty
//   occupied        someone is there from the start
//   eitherAt        the times at which an empty room may be called occupied
//   config          the sensor's settings, by their keys in the configuration file
//   seen            the `share` of the beam and the `deviance` from which a person must be seen
//   breathsAMinute, ambientAt, celsiusAt
import { CONFIGURED } from './configured.ts';
import { boards, drawn } from './drawn.ts';
import { EVENING } from './evening.ts';
import { EVERYDAY } from './everyday.ts';
import { HOUSEHOLD } from './household.ts';
import { PLAIN } from './plain.ts';
import { RESTLESS } from './restless.ts';
import { SITTERS } from './sitters.ts';

const MORE = { everyday: EVERYDAY, sitters: SITTERS, restless: RESTLESS, configured: CONFIGURED };
export const SETS = { plain: PLAIN, household: HOUSEHOLD, ...MORE, more: Object.assign({}, ...Object.values(MORE)) };
export const KINDS = { ...PLAIN, ...HOUSEHOLD, ...SETS.more, ...EVENING, drawn, boards };
