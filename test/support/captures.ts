import { isDeepStrictEqual } from 'node:util';
import { Player } from '../../src/capture/player.ts';
import { readCapture } from '../../src/capture/reader.ts';
import { presenceJson } from '../../src/presence/presence-json.ts';

/** A capture's header and frames. Throws if a line is damaged. */
export async function parsed(text) {
  const entries = [];
  for await (const entry of readCapture([Buffer.from(text)])) {
    if (entry.kind === 'damage') throw new Error(`line ${entry.line}: ${entry.message}`);
    if (entry.kind !== 'corrupt') entries.push(entry);
  }
  return { header: entries[0].header, frames: entries.slice(1) };
}

/** Each frame, with its `measurement` and the `state` that `replay --presence` prints for it. */
export function played({ header, frames }) {
  const player = new Player(header);
  return frames.map((frame) => ({ ...frame, measurement: player.play(frame), state: player.state }));
}

const samePresence = (state, { presence, zones }) =>
  isDeepStrictEqual([state.presence, state.zones], [presence, zones]);

/** A replayed distance can differ by a few millimetres, and so a level by half a point. */
export const sameLevel = (state, { percent }) => Math.abs((state.level_percent ?? -100) - (percent ?? -100)) <= 0.5;

/** Notes a sensor's readings, and gives a function that says in what share of its frames a capture replays to them. */
export function witness(sensor, agrees = samePresence) {
  const readings = new Map();
  let newest;
  sensor.on('frame', ({ bytes }) => readings.set(bytes.toString('hex'), newest));
  sensor.on('reading', ({ bytes, presence, level }) => {
    newest = { ...presenceJson(presence, sensor.config.zones), percent: level?.percent };
    readings.set(bytes.toString('hex'), newest);
  });
  return async (text) => {
    const pairs = played(await parsed(text))
      .map(({ bytes, state }) => [state, readings.get(bytes.toString('hex'))])
      .filter(([, reading]) => reading);
    return pairs.filter((pair) => agrees(...pair)).length / pairs.length;
  };
}

/**
 * The times of the frames at which a labelled clip's replay says otherwise than its label. A user's corrections are left
 * out, since they would put presence right whatever the detector made of the frames.
 */
export function wrongIn({ header, frames }) {
  const { label, labelFromMs = 0 } = header;
  if (!label) throw new Error('its first line needs "label": "nobody_here" or "someone_here"');
  const uncorrected = frames.map(({ inputs, ...frame }) => ({
    ...frame,
    inputs: inputs && { ...inputs, commands: inputs.commands?.filter((command) => !command.endsWith('_here')) },
  }));
  const labelled = played({ header, frames: uncorrected }).filter(({ ms }) => ms >= labelFromMs);
  if (labelled.length === 0) throw new Error('its "labelFromMs" is after its last frame');
  return labelled.filter(({ state }) => state.presence !== (label === 'someone_here')).map(({ ms }) => ms);
}
