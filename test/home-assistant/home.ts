import { scratchFolder } from '../support/cleanup.ts';
import { startMosquitto } from '../support/mosquitto.ts';
import { configFile, startProgram } from '../support/program.ts';
import { sensorConfig, startRig } from '../support/rig.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';
import { HomeAssistant } from './client.ts';
import { RECIPE_CONFIGURATION } from './recipe-book.ts';

export const WALL_MM = 1800;
export const ODD_NAME = `a"b'{{ 1 }}`;
export const [LAB, KUCHE, ODD, SPARE] = [0, 1, 2, 3];

const WIRING = [LAB, KUCHE, ODD, SPARE].map((index) => ({
  xshut: 16 + index,
  interrupt: 22 + index,
  part: { uid: `00000000000000a${index}`, offsetErrorMm: index === SPARE ? 40 : 0 },
}));

export const SENSORS = [
  { name: 'Lab', zones: [{ name: 'Door', min_mm: 300, max_mm: 1200 }] },
  { name: 'Küche Tür', zones: [{ name: 'Spüle', max_mm: 1000 }] },
  { name: ODD_NAME, zones: [ODD_NAME, '{% x %}\\ 🙂'].map((name) => ({ name, max_mm: 1000 })) },
  { name: 'Spare', zones: [] },
].map(({ name, zones }, index) => sensorConfig(name, WIRING[index], { zones }));

export const DOORWAYS = [{ name: 'Pantry', outer: 'Lab', inner: 'Küche Tür' }];

/** A wall, with people at these distances or on these paths. */
export const room = (...people) => ({
  objects: [...people.map((mm) => ({ mm, reflectance: 0.4, fill: 0.4 })), { mm: WALL_MM, reflectance: 0.8 }],
});

export const available = (state) => state !== undefined && state !== 'unavailable';

/** For `shows`: the same state for each entity. */
export const all = (ids, state) => Object.fromEntries(ids.map((id) => [id, state]));

export function near(value, margin = 25) {
  return Object.assign((state) => Math.abs(Number(state) - value) <= margin, { toString: () => `near ${value}` });
}

/** A modelled Pi for these sensors. `start` runs the built daemon on it, each time with the same state folder. */
export async function startPi(broker, bridgeId, wiring) {
  const board = await startRig({ sensors: wiring.map((each) => ({ scene: room(), ...each })) });
  const folder = scratchFolder();
  const pi = {
    board,
    daemon: undefined,
    config: undefined,
    folder,
    start(config = pi.config) {
      pi.config = config;
      const file = configFile({ bridge_id: bridgeId, ...config, mqtt: { ...config.mqtt, url: broker.url } }, folder);
      pi.daemon = startProgram(['--config', file], { env: board.env });
    },
  };
  return pi;
}

/** Mosquitto, Home Assistant, and a bridge whose spare sensor is not plugged in yet. */
export async function startHome() {
  const broker = await startMosquitto();
  const ha = new HomeAssistant({ homeassistant: { country: 'DE', unit_system: 'metric' }, ...RECIPE_CONFIGURATION });
  await ha.start();
  await ha.request('add_broker', broker.port);
  const pi = await startPi(broker, 'test', WIRING);
  pi.board.unplug(SPARE);
  pi.start({ sensors: SENSORS, doorways: DOORWAYS });
  return { broker, ha, pi };
}

/** Waits until these sensors, each given as `<bridge>/<sensor>`, know their backgrounds. */
export async function backgroundsLearned(broker, sensors) {
  const { client, sees } = await subscribe(broker.url, { root: 'tof2mqtt' });
  for (const sensor of sensors) await sees(`${sensor}/state`, (state) => state.learning_background === false, 60_000);
  client.end(true);
}

/** Shows a sensor a scene for so many frames. A busy machine only slows that. */
async function show(board, index, scene, frames) {
  board.setScene(index, scene);
  const from = board.chips[index].frames;
  await until(() => board.chips[index].frames >= from + frames);
}

/** Takes someone through these distances below a tilted sensor. */
export async function walkBelow(board, index, distances) {
  for (const mm of distances) await show(board, index, room(mm), 10);
  board.setScene(index, room());
}

/** Takes someone through two beams. */
export async function walkThrough(board, first, second) {
  for (const scene of [room(700), room()]) for (const index of [first, second]) await show(board, index, scene, 10);
}

/** Restarts a daemon, and gives every state that these entities had until they are known again. */
export async function restart(ha, pi, ids) {
  const from = ha.changes.length;
  await pi.daemon.kill();
  await ha.shows(all(ids, 'unavailable'));
  pi.start();
  await ha.shows(all(ids, (state) => available(state) && state !== 'unknown'));
  return ha.changes
    .slice(from)
    .filter(({ entity_id: id }) => ids.includes(id))
    .map(({ state }) => state);
}
