import pino, { type DestinationStream } from 'pino';
import type { Config } from '../config/schema.ts';
import type { Log } from '../text/log.ts';
import { isJournal, journalLines } from './journal.ts';

/** The formatter for terminals is loaded only for them. A pipe gets JSON, unless `always` is set. */
async function readable(destination: DestinationStream, always: boolean): Promise<DestinationStream> {
  if (isJournal(1)) {
    return {
      write(json) {
        const { level, msg } = JSON.parse(json) as { level: number; msg: string };
        destination.write(journalLines(pino.levels.labels[level] as keyof Log, msg));
      },
    };
  }
  if (!always && !process.stdout.isTTY) return destination;
  return (await import('pino-pretty')).default({ destination, translateTime: 'SYS:HH:MM:ss' });
}

/** pino on standard output. */
export async function createLog({ level, format }: Config['log']): Promise<Log> {
  const destination = pino.destination({ fd: 1, sync: true });
  // A log that cannot be written, on a full disk for one, must not end the ranging.
  destination.on('error', () => undefined);
  const stream = format === 'json' ? destination : await readable(destination, format === 'pretty');
  const logger = pino({ level, base: null }, stream);
  // With no further argument, pino leaves a % in the message alone.
  return {
    debug: (message) => logger.debug(message),
    info: (message) => logger.info(message),
    warn: (message) => logger.warn(message),
    error: (message) => logger.error(message),
  };
}
