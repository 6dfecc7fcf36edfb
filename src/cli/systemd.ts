import type { Log } from '../text/log.ts';
import { libc } from '../hardware/libc.ts';
import { messageOf } from '../text/quote.ts';
import { every, type Clock } from '../time/clock.ts';

/**
 * Tells systemd that the service is ready, and feeds its watchdog while `isAlive`. Gives the way to end.
 * A daemon that only pauses must not say that it stops, or systemd would kill it.
 */
export function reportToSystemd(
  env: NodeJS.ProcessEnv,
  isAlive: () => boolean,
  clock: Clock,
  log: Log,
): (stopping?: boolean) => void {
  const socket = env.NOTIFY_SOCKET;
  if (!socket) return () => undefined;
  let warned = false;
  const notify = (state: string): void => {
    try {
      libc().sendDatagram(socket, state);
    } catch (error) {
      if (!warned) log.warn(`systemd cannot be notified: ${messageOf(error)}`);
      warned = true;
    }
  };
  notify('READY=1');
  const watchdogMs = Number(env.WATCHDOG_USEC) / 1000;
  const stopFeeding =
    watchdogMs > 0 ? every(clock, watchdogMs / 3, () => isAlive() && notify('WATCHDOG=1')) : undefined;
  return (stopping = true) => {
    stopFeeding?.();
    if (stopping) notify('STOPPING=1');
  };
}
