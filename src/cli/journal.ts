import { fstatSync } from 'node:fs';
import type { Log } from '../text/log.ts';

/** As in syslog(3). */
const PRIORITIES = { debug: 7, info: 6, warn: 4, error: 3 };

/** The variable alone does not tell, since a child whose output is piped inherits it (systemd.exec(5)). */
export function isJournal(fd: number): boolean {
  const stream = process.env.JOURNAL_STREAM;
  if (!stream) return false;
  const { dev, ino } = fstatSync(fd, { bigint: true });
  return stream === `${dev}:${ino}`;
}

/** The journal takes each line as an entry, with the priority that starts it. It adds the time itself. */
export const journalLines = (level: keyof Log, message: string): string =>
  message
    .split('\n')
    .map((line) => `<${PRIORITIES[level]}>${line}\n`)
    .join('');
