import type { IncomingMessage, ServerResponse } from 'node:http';
import { Refusal } from '../config/formats.ts';
import { quote } from '../text/quote.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import { VERSION } from '../text/version.ts';
import { assetFile, readAsset } from './assets.ts';
import { findCommand } from './commands.ts';
import { Feed } from './feed.ts';
import { Guard } from './guard.ts';
import { begin, HttpError, readJson, sendError, sendJson } from './http.ts';
import type { LastMinute } from './last-minute.ts';
import { Limits } from './limits.ts';
import type { Daemon, Handler } from './daemon.ts';
import { settingViews } from './setting-views.ts';
import { Snapshots } from './snapshots.ts';

interface Route {
  methods: string[];
  /** `anyone` is for the page's files, which hold no data, so that a link on another site opens the page. */
  access: 'anyone' | 'no token' | 'token';
  answer(response: ServerResponse, request: IncomingMessage): void | Promise<void>;
}

const READ = ['GET', 'HEAD'];

function spend(ration: TokenBucket, what: string): void {
  if (!ration.take()) throw new HttpError(429, `too many ${what}`, { 'Retry-After': '1' });
}

function sendHealth(response: ServerResponse, { bridge, broker }: Daemon, detailed: boolean): void {
  const { alive } = bridge;
  const details = detailed && {
    version: VERSION,
    broker_connected: broker.connected,
    sensors: bridge.sensors.map(({ name, health }) => ({ name, online: health.online, fault: health.fault ?? null })),
  };
  sendJson(response, alive ? 200 : 503, { status: alive ? 'ok' : 'stuck', ...details });
}

async function sendMetrics(response: ServerResponse, daemon: Daemon): Promise<void> {
  const registry = (await import('./metrics.ts')).metricsOf(daemon);
  const text = await registry.metrics();
  begin(response, 200, registry.contentType).end(text);
}

async function sendAsset(response: ServerResponse, file: string): Promise<void> {
  const { type, bytes } = await readAsset(file);
  begin(response, 200, type).end(bytes);
}

/** Answers every request. It rejects only for a bug. `minutes` are in the order of the sensors. */
export function handlerOf(daemon: Daemon, minutes: readonly LastMinute[]): Handler {
  const { bridge, clock } = daemon;
  const guard = new Guard(bridge.config.web, clock);
  const snapshots = new Snapshots(daemon);
  const feed = new Feed(snapshots, clock);
  const commands = new TokenBucket(clock, Limits.CommandBurst, 1000 / Limits.CommandsPerSecond);
  const captures = new TokenBucket(clock, Limits.CaptureBurst, 1000);

  const fixed: Record<string, Route> = {
    '/healthz': {
      methods: READ,
      access: 'no token',
      answer: (response, request) => sendHealth(response, daemon, guard.isAuthorized(request)),
    },
    '/metrics': { methods: READ, access: 'token', answer: (response) => sendMetrics(response, daemon) },
    '/api/state': { methods: READ, access: 'token', answer: (response) => sendJson(response, 200, snapshots.take()) },
    '/api/events': { methods: ['GET'], access: 'token', answer: (response) => feed.add(response) },
  };

  bridge.sensors.forEach((sensor, index) => {
    const read = (leaf: string, answer: Route['answer']): void => {
      fixed[`/api/sensors/${sensor.slug}/${leaf}`] = { methods: READ, access: 'token', answer };
    };
    read('settings', (response) => sendJson(response, 200, settingViews(sensor.config)));
    read('capture', (response) => {
      spend(captures, 'captures: the limit is one a second');
      const capture = minutes[index].capture();
      if (!capture) throw new HttpError(409, 'this sensor has given no frame yet');
      begin(response, 200, 'application/jsonl').end(capture);
    });
  });

  async function command(response: ServerResponse, request: IncomingMessage, path: string): Promise<void> {
    const run = findCommand(bridge, path);
    spend(commands, `commands: the limit is ${Limits.CommandsPerSecond} a second`);
    run(await readJson(request));
    sendJson(response, 200, snapshots.take());
  }

  function routeOf(path: string): Route {
    if (Object.hasOwn(fixed, path)) return fixed[path];
    if (path.startsWith('/api/')) {
      return { methods: ['POST'], access: 'token', answer: (response, request) => command(response, request, path) };
    }
    const file = assetFile(path);
    if (file) return { methods: READ, access: 'anyone', answer: (response) => sendAsset(response, file) };
    throw new HttpError(404, `there is nothing at ${quote(path)}`);
  }

  return async (request, response) => {
    try {
      guard.admit(request, response);
      const route = routeOf((request.url ?? '').split('?')[0]);
      if (route.access !== 'anyone') guard.checkSite(request);
      if (route.access === 'token' && !guard.isAuthorized(request)) {
        throw new HttpError(401, 'send web.token as "Authorization: Bearer TOKEN"', { 'WWW-Authenticate': 'Bearer' });
      }
      if (!route.methods.includes(request.method ?? '')) {
        throw new HttpError(405, `use ${route.methods[0]}`, { Allow: route.methods.join(', ') });
      }
      await route.answer(response, request);
    } catch (error) {
      const refused = error instanceof Refusal ? new HttpError(422, error.message) : error;
      if (!(refused instanceof HttpError)) throw error;
      sendError(response, refused);
    }
  };
}
