/** The part of pino's logger that the daemon uses. */
export type Log = Record<'debug' | 'info' | 'warn' | 'error', (message: string) => void>;

const ignore = (): void => undefined;
/** For a command that borrows the sensors, and learns what matters from its results. */
export const SILENT: Log = { debug: ignore, info: ignore, warn: ignore, error: ignore };

export function prefixed(log: Log, name: string): Log {
  const at = (level: keyof Log) => (message: string) => log[level](`${name}: ${message}`);
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
