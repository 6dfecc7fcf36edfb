import { createRequire } from 'node:module';
import type Pino from 'pino';
import type Pretty from 'pino-pretty';
import type { Config } from '../config/schema.ts';
import type { Log } from '../daemon/log.ts';

const require = createRequire(import.meta.url);

/** pino on standard output. The formatter for terminals is loaded only for them. */
export function createLog({ level, format }: Config['log']): Log {
  const pino = require('pino') as typeof Pino;
  const readable = format === 'pretty' || (format === 'auto' && process.stdout.isTTY);
  const destination = pino.destination({ fd: 1, sync: true });
  // A log that cannot be written, on a full disk for one, must not end the ranging.
  destination.on('error', () => undefined);
  const stream = readable
    ? (require('pino-pretty') as typeof Pretty)({ destination, translateTime: 'SYS:HH:MM:ss' })
    : destination;
  const logger = pino({ level, base: null }, stream);
  // With no further argument, pino leaves a % in the message alone.
  return {
    debug: (message) => logger.debug(message),
    info: (message) => logger.info(message),
    warn: (message) => logger.warn(message),
    error: (message) => logger.error(message),
  };
}
