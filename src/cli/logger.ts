import { fstatSync } from 'node:fs';
import type { DestinationStream } from 'pino';
import type { Config } from '../config/schema.ts';
import type { Log } from '../text/log.ts';

type Level = keyof Log;

/** pino's numbers. */
const LEVELS: Record<Level, number> = { debug: 20, verbose: 25, info: 30, warn: 40, error: 50 };
/** As in syslog(3). */
const PRIORITIES: Record<Level, number> = { debug: 7, verbose: 6, info: 6, warn: 4, error: 3 };
export const RECENT_LINES = 500;

const recent: string[] = [];

/** This process's latest lines from `verbose` up, whatever level is printed. */
export const recentLog = (): string[] => [...recent];

/** The variable alone does not tell, since a child whose output is piped inherits it (systemd.exec(5)). */
export function isJournal(fd: number): boolean {
  const stream = process.env.JOURNAL_STREAM;
  if (!stream) return false;
  const { dev, ino } = fstatSync(fd, { bigint: true });
  return stream === `${dev}:${ino}`;
}

/** The journal takes each line as an entry, with the priority that starts it. It adds the time itself. */
export const journalLines = (level: Level, message: string): string =>
  message
    .split('\n')
    .map((line) => `<${PRIORITIES[level]}>${line}\n`)
    .join('');

/** The formatter for terminals is loaded only for them. A pipe gets JSON, unless `always` is set. */
async function readable(destination: DestinationStream, always: boolean): Promise<DestinationStream> {
  if (isJournal(1)) {
    return {
      write(json) {
        const { level, msg } = JSON.parse(json) as { level: number; msg: string };
        const name = (Object.keys(LEVELS) as Level[]).find((each) => LEVELS[each] === level);
        destination.write(journalLines(name ?? 'info', msg));
      },
    };
  }
  if (!always && !process.stdout.isTTY) return destination;
  const { default: pretty } = await import('pino-pretty');
  return pretty({ destination, translateTime: 'SYS:HH:MM:ss', customLevels: LEVELS });
}

/** pino on standard output. */
export async function createLog({ level, format }: Config['log']): Promise<Log> {
  const { default: pino } = await import('pino');
  const destination = pino.destination({ fd: 1, sync: true });
  // A log that cannot be written, on a full disk for one, must not end the ranging.
  destination.on('error', () => undefined);
  const stream = format === 'json' ? destination : await readable(destination, format === 'pretty');
  const logger = pino({ level, base: null, customLevels: { verbose: LEVELS.verbose } }, stream);
  const at = (name: Level) => (message: string) => {
    // With no further argument, pino leaves a % in the message alone.
    logger[name](message);
    if (name !== 'debug' && recent.push(`${new Date().toISOString()} ${name}: ${message}`) > RECENT_LINES)
      recent.shift();
  };
  return { debug: at('debug'), verbose: at('verbose'), info: at('info'), warn: at('warn'), error: at('error') };
}
