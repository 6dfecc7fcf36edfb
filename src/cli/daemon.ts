import { once } from 'node:events';
import type { Config } from '../config/schema.ts';
import { ownerOf, type Host } from '../control/operations.ts';
import type { Call, Owner } from '../control/protocol.ts';
import { AlreadyRunning, listen } from '../control/socket.ts';
import { Bridge } from '../daemon/bridge.ts';
import type { Log } from '../text/log.ts';
import type { Board } from '../hardware/board.ts';
import { libc } from '../hardware/libc.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { messageOf } from '../text/quote.ts';
import { systemClock as clock, within } from '../time/clock.ts';
import { VERSION } from '../text/version.ts';
import { Exit } from './exit.ts';
import { createLog, recentLog } from './logger.ts';
import { compileSooner } from './memory.ts';
import { reportToSystemd } from './systemd.ts';

/** The longest that the broker and the live view wait for a sensor's first frame. */
const FIRST_FRAME_MS = 150;

/** Opens the control socket. Only another daemon is a reason not to go on without it. */
export async function acceptCommands(stateDir: string, owner: Owner, log: Log): Promise<(() => void) | undefined> {
  try {
    return await listen(stateDir, owner);
  } catch (error) {
    if (error instanceof AlreadyRunning) throw error;
    log.warn(`state_dir takes no control socket, so commands cannot reach this daemon: ${messageOf(error)}`);
    return undefined;
  }
}

const aborted = (signal: AbortSignal): Promise<undefined> =>
  new Promise((resolve) =>
    signal.aborted ? resolve(undefined) : signal.addEventListener('abort', () => resolve(undefined)),
  );

/** Calls that come while a report is being made get that one. */
function reporter(config: Config, daemon: Owner): () => Promise<Buffer> {
  let making: Promise<Buffer> | undefined;
  const make = async (): Promise<Buffer> => (await (await import('./report.ts')).makeReport(config, { daemon })).bytes;
  return () => (making ??= make().finally(() => (making = undefined)));
}

interface DaemonOptions {
  /** Without it, no broker is used. */
  publish?: boolean;
  /** Takes over after a restore. By default the daemon starts again with the same configuration. */
  startAgain?: () => Promise<number>;
}

/** Runs the daemon on a board, real or simulated, until it is told to stop. */
export async function runDaemon(
  config: Config,
  board: Board,
  log: Log,
  stop: AbortSignal,
  { publish = true, startAgain = () => runDaemon(config, board, log, stop, { publish }) }: DaemonOptions = {},
): Promise<number> {
  const bridge = new Bridge(config, { board, clock, log });
  const host: Host = { broker: { connected: false }, recentLog, pause: () => undefined };
  const pauseAsked = new Promise<Call<'pause'>>((resolve) => (host.pause = resolve));
  const owner = ownerOf(bridge, clock, host);
  const closeSocket = await acceptCommands(config.state_dir, owner, log);
  log.info(`tof2mqtt ${VERSION} starts as ${bridge.id}, with ${bridge.sensors.map(({ name }) => name).join(', ')}`);
  bridge.start();
  // A reading takes three more frames. The rest is loaded while the chip ranges, and not before it has begun.
  await within(clock, FIRST_FRAME_MS, Promise.race(bridge.sensors.map((sensor) => once(sensor, 'frame'))));
  const mqtt = publish ? (await import('../mqtt/service.ts')).startMqtt(bridge, clock, log) : undefined;
  if (mqtt) host.broker = mqtt;
  const leaveSystemd = reportToSystemd(process.env, () => bridge.alive, clock, log);
  const web = config.web.enabled ? await import('../web/server.ts') : undefined;
  const closeWeb = web?.serveWeb({ bridge, broker: host.broker, clock, log, report: reporter(config, owner) });

  const stopped = aborted(stop);
  const pause = await Promise.race([stopped, pauseAsked]);
  log.info(pause ? 'pausing for a restore' : 'stopping');
  leaveSystemd(!pause);
  closeWeb?.();
  await Promise.all([bridge.stop(), mqtt?.close()]);
  closeSocket?.();
  if (pause) {
    await bridge.state.flush();
    pause.onUpdate?.('paused');
    await Promise.race([stopped, pause.signal && aborted(pause.signal)]);
  }
  if (bridge.transferring) libc().exitNow(Exit.Ok);
  return stop.aborted ? Exit.Ok : startAgain();
}

/** The daemon on this machine's sensors. A restore makes it read its configuration again. */
export async function run(loadConfig: () => Promise<Config>, stop: AbortSignal): Promise<number> {
  const config = await loadConfig();
  compileSooner();
  const startAgain = (): Promise<number> => run(loadConfig, stop);
  return runDaemon(config, linuxBoard(config.gpio.driver), await createLog(config.log), stop, { startAgain });
}
