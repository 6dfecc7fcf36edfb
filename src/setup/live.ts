import type { Config } from '../config/schema.ts';
import { Bridge } from '../daemon/bridge.ts';
import { SILENT } from '../text/log.ts';
import type { Sensor } from '../daemon/sensor.ts';
import type { Board } from '../hardware/board.ts';
import { isValid } from '../ranging/types.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { Cancelled, type Dialogue } from './dialogue.ts';

const LOOK_MS = 100;
const START_LIMIT_MS = 60_000;
const SHOW_MS = 4000;

/** What each step that touches the sensors needs. */
export interface Session {
  dialogue: Dialogue;
  board: Board;
  clock: Clock;
  stop: AbortSignal;
}

export const nearestMm = ({ reading }: Sensor): number =>
  reading?.measurement.objects.find(isValid)?.distanceMm ?? Infinity;

/** Looks ten times a second until it finds something, or the time is up. */
export async function watch<T>(
  { clock, stop, dialogue }: Session,
  limitMs: number,
  look: () => T | undefined,
): Promise<T | undefined> {
  try {
    for (const deadline = clock.now() + limitMs; clock.now() < deadline; await sleep(clock, LOOK_MS)) {
      if (stop.aborted) throw new Cancelled();
      const found = look();
      if (found !== undefined) return found;
    }
    return undefined;
  } finally {
    dialogue.flash('');
  }
}

/** Runs the sensors as the daemon will, but stores nothing. */
export async function whileRanging(
  session: Session,
  config: Config,
  work: (sensors: Sensor[]) => Promise<void>,
): Promise<void> {
  const bridge = new Bridge(config, { board: session.board, clock: session.clock, log: SILENT, visiting: true });
  bridge.start();
  try {
    const settled = ({ health }: Sensor): boolean => health.online || Boolean(health.fault);
    await watch(session, START_LIMIT_MS, () => bridge.sensors.every(settled) || undefined);
    await work(bridge.sensors);
  } finally {
    await bridge.stop();
  }
}

function describe(sensor: Sensor): string {
  const mm = nearestMm(sensor);
  return `${sensor.name}: ${!sensor.reading ? 'no reading' : mm < Infinity ? `${Math.round(mm)} mm` : 'nothing in view'}`;
}

export function showDistances(session: Session, config: Config): Promise<void> {
  const { dialogue } = session;
  return whileRanging(session, config, async (sensors) => {
    const line = (): string => sensors.map(describe).join(', ');
    await watch(session, dialogue.attended ? SHOW_MS : 3 * LOOK_MS, () => dialogue.flash(`Live: ${line()}`));
    dialogue.say(`${line()}.`);
    for (const { name, health } of sensors) if (!health.online) dialogue.warn(`${name}: ${health.fault}.`);
  });
}
