import type { Config } from '../config/schema.ts';
import { ownerOf } from '../control/operations.ts';
import type { Owner } from '../control/protocol.ts';
import { findDaemon } from '../control/socket.ts';
import { Bridge } from '../daemon/bridge.ts';
import { SILENT } from '../text/log.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { systemClock as clock } from '../time/clock.ts';
import { acceptCommands } from './daemon.ts';

/** Does some work through the running daemon or, if none runs, with the sensors taken for that time. */
export async function withOwner<T>(config: Config, work: (owner: Owner) => Promise<T>): Promise<T> {
  const daemon = await findDaemon(config.state_dir);
  if (daemon) return work(daemon);
  const bridge = new Bridge(config, { board: linuxBoard(config.gpio.driver), clock, log: SILENT, visiting: true });
  const owner = ownerOf(bridge, clock);
  const closeSocket = await acceptCommands(config.state_dir, owner, SILENT);
  bridge.start();
  try {
    return await work(owner);
  } finally {
    await bridge.stop();
    closeSocket?.();
  }
}
