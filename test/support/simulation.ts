import { expect } from 'chai';
import { loadConfig } from '../../src/config/load.ts';
import { Bridge } from '../../src/daemon/bridge.ts';
import { SimulatedBoard } from '../../src/simulator/board.ts';
import { defer, scratchFolder } from './cleanup.ts';
import { sensorConfig } from './rig.ts';
import { VirtualClock } from './virtual-clock.ts';

export const wall = (mm, more = {}) => ({ objects: [{ mm }], ...more });

/** The wiring of sensors that each have both pins, and a wall at 600, 900, 1200 … mm. */
export const wiringOf = (count) =>
  Array.from({ length: count }, (_, index) => ({
    xshut: 4 + 2 * index,
    interrupt: 5 + 2 * index,
    part: { uid: `00000000000000a${index.toString(16)}` },
    scene: wall(600 + 300 * index),
  }));

export function memoryLog() {
  const lines = [];
  const at = (level) => (message) => void lines.push(`${level}: ${message}`);
  const changes = [];
  return {
    lines,
    changes,
    verbose: (message) => void changes.push(message),
    debug: () => {},
    info: at('info'),
    warn: at('warn'),
    error: at('error'),
  };
}

/**
 * A started bridge on a simulated board, in virtual time. The sensors are called a, b, c …, and `settings` go to each.
 * Pass an earlier simulation's `clock`, `board` and `stateDir` to start again on them.
 */
export function simulate({
  wiring = wiringOf(1),
  settings = {},
  config = {},
  clock = new VirtualClock(),
  board = new SimulatedBoard(wiring, clock),
  stateDir = scratchFolder(),
} = {}) {
  const sensors = board.sensors.map(({ wiring }, index) =>
    sensorConfig(String.fromCharCode(97 + index), wiring, settings),
  );
  const preset = { bridge_id: 'test', state_dir: stateDir, sensors, ...config };
  const log = memoryLog();
  const bridge = new Bridge(loadConfig({ preset }), { board, clock, log });
  let stopped;
  // Files are written in real time, which virtual time would outrun.
  const stop = () => (stopped ??= clock.through(bridge.stop()).then(() => bridge.state.flush()));
  defer(stop);
  bridge.start();
  const allOnline = () => clock.until(() => bridge.sensors.every(({ reading }) => reading));
  return { bridge, sensors: bridge.sensors, board, clock, stateDir, log, stop, allOnline };
}

/** Each sensor is the chip that it should be, and reads the wall that `wiringOf` gave it. */
export function expectWalls({ sensors, board }) {
  sensors.forEach(({ reading, device }, index) => {
    expect(device.part.uid).to.equal(board.sensors[index].chip.part.uid);
    expect(reading.measurement.objects[0].distanceMm).to.be.closeTo(600 + 300 * index, 20);
  });
}

/** One sensor with a zone, which has learned a wall at 2.6 m. */
export async function learned(more = {}) {
  const settings = { timing_budget_ms: 100, zones: [{ name: 'seat', max_mm: 1200 }], ...more };
  const run = simulate({ wiring: [{ scene: wall(2600) }], settings });
  await run.clock.run(7000);
  return { ...run, sensor: run.sensors[0], settings };
}

const beforeWall = (path) => [
  { mm: path, reflectance: 0.3, fill: 0.35 },
  { mm: 2600, fill: 0.65 },
];

/** Someone who breathes, before a wall at 2.6 m. */
export const sitter = (mm) => ({
  objects: beforeWall(Array.from({ length: 17 }, (_, step) => [250 * step, mm + 4 * Math.sin((step * Math.PI) / 8)])),
  loopMs: 4000,
});

/** Someone walks up to the first sensor from 2 m, and sits down. */
export async function seat({ board, clock }, mm = 800) {
  board.sensors[0].setScene({ objects: beforeWall([0, 2000, 3000].map((ms) => [ms, ms ? mm : 2000])) });
  await clock.run(2000);
  board.sensors[0].setScene(sitter(mm));
}
