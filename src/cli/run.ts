import type { Config } from '../config/schema.ts';
import { linuxBoard } from '../hardware/linux-board.ts';
import { runDaemon } from './daemon.ts';
import { createLog } from './logger.ts';

export function run(config: Config, stop: AbortSignal): Promise<number> {
  return runDaemon(config, linuxBoard(config.gpio.driver), createLog(config.log), stop);
}
