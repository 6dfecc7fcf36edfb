import type { Config } from '../config/schema.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { runDaemon } from './daemon.ts';
import { createLog } from './logger.ts';

export async function run(config: Config, stop: AbortSignal): Promise<number> {
  return runDaemon(config, linuxBoard(config.gpio.driver), await createLog(config.log), stop);
}
