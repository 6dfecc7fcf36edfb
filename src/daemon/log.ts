/** The part of pino's logger that the daemon uses. */
export type Log = Record<'debug' | 'info' | 'warn' | 'error', (message: string) => void>;

export function prefixed(log: Log, name: string): Log {
  const at = (level: keyof Log) => (message: string) => log[level](`${name}: ${message}`);
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
