import { once } from 'node:events';
import type { Config } from '../config/schema.ts';
import { ownerOf } from '../control/operations.ts';
import { AlreadyRunning, listen } from '../control/socket.ts';
import { Bridge } from '../daemon/bridge.ts';
import type { Log } from '../text/log.ts';
import type { Board } from '../hardware/board.ts';
import { libc } from '../hardware/libc.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { startMqtt } from '../mqtt/free-id.ts';
import { messageOf } from '../text/quote.ts';
import { systemClock as clock } from '../time/clock.ts';
import { VERSION } from '../text/version.ts';
import { Exit } from './exit.ts';
import { createLog } from './logger.ts';
import { reportToSystemd } from './systemd.ts';

/** Opens the control socket. Only another daemon is a reason not to go on without it. */
export async function acceptCommands(bridge: Bridge, log: Log): Promise<(() => void) | undefined> {
  try {
    return await listen(bridge.config.state_dir, ownerOf(bridge, clock));
  } catch (error) {
    if (error instanceof AlreadyRunning) throw error;
    log.warn(
      `state_dir takes no control socket, so calibrate and record cannot reach this daemon: ${messageOf(error)}`,
    );
    return undefined;
  }
}

/** Runs the daemon on a board, real or simulated, until it is told to stop. Without `publish` it uses no broker. */
export async function runDaemon(
  config: Config,
  board: Board,
  log: Log,
  stop: AbortSignal,
  { publish = true } = {},
): Promise<number> {
  const bridge = new Bridge(config, { board, clock, log });
  const closeSocket = await acceptCommands(bridge, log);
  log.info(`tof2mqtt ${VERSION} starts as ${bridge.id}, with ${bridge.sensors.map(({ name }) => name).join(', ')}`);
  const mqtt = publish ? startMqtt(bridge, clock, log) : undefined;
  bridge.start();
  const leaveSystemd = reportToSystemd(process.env, () => bridge.alive, clock, log);
  const web = config.web.enabled ? await import('../web/server.ts') : undefined;
  const closeWeb = web?.serveWeb({ bridge, broker: mqtt ?? { connected: false }, clock, log });

  if (!stop.aborted) await once(stop, 'abort');
  log.info('stopping');
  leaveSystemd();
  closeWeb?.();
  await Promise.all([bridge.stop(), mqtt?.close()]);
  closeSocket?.();
  if (bridge.transferring) libc().exitNow(Exit.Ok);
  return Exit.Ok;
}

/** The daemon on this machine's sensors. */
export async function run(loadConfig: () => Promise<Config>, stop: AbortSignal): Promise<number> {
  const config = await loadConfig();
  return runDaemon(config, linuxBoard(config.gpio.driver), await createLog(config.log), stop);
}
