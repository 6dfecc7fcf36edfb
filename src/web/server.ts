import { createServer } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { messageOf } from '../text/quote.ts';
import type { Cancel } from '../time/clock.ts';
import type { Daemon, Handler } from './daemon.ts';
import { Limits } from './limits.ts';

const RETRY_MS = 10_000;

/** Serves the live view, `/healthz` and `/metrics`, and gives the way to stop at once. A failure is only a warning. */
export function serveWeb(daemon: Daemon): () => void {
  const { bridge, clock, log } = daemon;
  const { port, token } = bridge.config.web;
  const host = bridge.config.web.host.replace(/^\[(.*)\]$/, '$1');
  const urlHost = isIPv6(host) ? `[${host}]` : host;
  let handler: Promise<Handler> | undefined;
  let cancelRetry: Cancel | undefined;
  let lastFailure: string | undefined;

  const timeouts = { requestTimeout: Limits.RequestMs, connectionsCheckingInterval: Limits.RequestMs / 2 };
  const server = createServer(timeouts, (request, response) => {
    // Most daemons are never looked at, so they never load the rest.
    handler ??= import('./routes.ts').then(({ handlerOf }) => handlerOf(daemon));
    handler
      .then((handle) => handle(request, response))
      .catch((error) => {
        log.warn(`the live view failed: ${messageOf(error)}`);
        response.destroy();
      });
  });
  server.maxConnections = Limits.Connections;

  server.on('listening', () => {
    const url = `http://${urlHost}:${(server.address() as AddressInfo).port}/`;
    log.info(`live view at ${url}${token === null ? '' : ' (it asks for web.token)'}`);
  });
  server.on('error', (error: NodeJS.ErrnoException) => {
    const reason = error.code === 'EADDRINUSE' ? 'another program has the port' : messageOf(error);
    if (reason !== lastFailure) {
      log.warn(
        `the live view cannot listen on ${urlHost}:${port}: ${reason}. Check web.host and web.port. ` +
          `Ranging goes on, and the port is tried again every ${RETRY_MS / 1000} s`,
      );
    }
    lastFailure = reason;
    if (!server.listening) cancelRetry = clock.after(RETRY_MS, () => server.listen(port, host));
  });
  server.listen(port, host);

  return () => {
    cancelRetry?.();
    server.close();
    server.closeAllConnections();
  };
}
