import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Bridge } from '../daemon/bridge.ts';
import type { Log } from '../text/log.ts';
import type { Clock } from '../time/clock.ts';

/** What the web server shows and controls. */
export interface Daemon {
  bridge: Bridge;
  broker: { readonly connected: boolean };
  clock: Clock;
  log: Log;
  /** The archive for a bug report. */
  report: () => Promise<Buffer>;
}

export type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;
