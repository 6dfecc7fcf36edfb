/** The part of pino's logger that the daemon uses. `verbose` is for what happens in the room. */
export type Log = Record<'debug' | 'verbose' | 'info' | 'warn' | 'error', (message: string) => void>;

const ignore = (): void => undefined;
/** For a command that borrows the sensors, and learns what matters from its results. */
export const SILENT: Log = { debug: ignore, verbose: ignore, info: ignore, warn: ignore, error: ignore };

export function prefixed(log: Log, name: string): Log {
  const at = (level: keyof Log) => (message: string) => log[level](`${name}: ${message}`);
  return { debug: at('debug'), verbose: at('verbose'), info: at('info'), warn: at('warn'), error: at('error') };
}
