import pino from 'pino';
import type { Config } from '../config/schema.ts';
import type { Log } from '../daemon/log.ts';

/** pino on standard output. The formatter for terminals is loaded only for them. */
export async function createLog({ level, format }: Config['log']): Promise<Log> {
  const readable = format === 'pretty' || (format === 'auto' && process.stdout.isTTY);
  const destination = pino.destination({ fd: 1, sync: true });
  // A log that cannot be written, on a full disk for one, must not end the ranging.
  destination.on('error', () => undefined);
  const stream = readable
    ? (await import('pino-pretty')).default({ destination, translateTime: 'SYS:HH:MM:ss' })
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
