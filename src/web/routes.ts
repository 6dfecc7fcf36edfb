import type { IncomingMessage, ServerResponse } from 'node:http';
import { Refusal } from '../config/formats.ts';
import { describeSettings } from '../config/settings.ts';
import { messageOf, quote } from '../text/quote.ts';
import { TokenBucket } from '../time/token-bucket.ts';
import { VERSION } from '../text/version.ts';
import { assetFile, readAsset } from './assets.ts';
import { findCommand } from './commands.ts';
import { Feed } from './feed.ts';
import { FIELDS } from './fields.ts';
import { Guard } from './guard.ts';
import { begin, HttpError, readJson, sendError, sendJson } from './http.ts';
import { Limits } from './limits.ts';
import type { Daemon, Handler } from './daemon.ts';
import { Snapshots } from './snapshots.ts';

interface Route {
  methods: string[];
  /** `anyone` is for the page's files, which hold no data, so that a link on another site opens the page. */
  access: 'anyone' | 'no token' | 'token';
  answer(response: ServerResponse, request: IncomingMessage): void | Promise<void>;
}

const READ = ['GET', 'HEAD'];

function spend(bucket: TokenBucket, what: string): void {
  if (!bucket.take()) throw new HttpError(429, `too many ${what}`, { 'Retry-After': '1' });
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

/** Answers every request. It rejects only for a bug. */
export function handlerOf(daemon: Daemon): Handler {
  const { bridge, clock } = daemon;
  const guard = new Guard(bridge.config.web, clock);
  const snapshots = new Snapshots(daemon);
  const feed = new Feed(snapshots, clock);
  const commands = new TokenBucket(clock, Limits.CommandBurst, 1000 / Limits.CommandsPerSecond);
  const captures = new TokenBucket(clock, Limits.CaptureBurst, 1000);
  const reports = new TokenBucket(clock, Limits.ReportBurst, Limits.ReportMs);

  const fixed: Record<string, Route> = {
    '/healthz': {
      methods: READ,
      access: 'no token',
      answer: (response, request) => sendHealth(response, daemon, guard.isAuthorized(request)),
    },
    '/metrics': { methods: READ, access: 'token', answer: (response) => sendMetrics(response, daemon) },
    '/api/state': { methods: READ, access: 'token', answer: (response) => sendJson(response, 200, snapshots.take()) },
    '/api/fields': { methods: READ, access: 'token', answer: (response) => sendJson(response, 200, FIELDS) },
    '/api/report': { methods: ['GET'], access: 'token', answer: sendReport },
    '/api/events': { methods: ['GET'], access: 'token', answer: (response) => feed.add(response) },
  };

  function sendCapture(response: ServerResponse, take: () => string | undefined, missing: HttpError): void {
    spend(captures, 'captures: the limit is one a second');
    const capture = take();
    if (!capture) throw missing;
    begin(response, 200, 'application/jsonl').end(capture);
  }

  function sensorAnswer(path: string): Route['answer'] | undefined {
    const [, slug, leaf, id] = /^\/api\/sensors\/([^/]+)\/(settings|capture|clips\/(\d+))$/.exec(path) ?? [];
    const sensor = bridge.sensors.find((each) => each.slug === slug);
    if (!sensor) return undefined;
    const { config, recorder } = sensor;
    return (response) => {
      if (leaf === 'settings') sendJson(response, 200, describeSettings(config));
      else if (id)
        sendCapture(response, () => recorder.clip(Number(id)), new HttpError(404, 'that clip is no longer kept'));
      else sendCapture(response, () => recorder.lastMinute(), new HttpError(409, 'this sensor has given no frame yet'));
    };
  }

  async function sendReport(response: ServerResponse): Promise<void> {
    spend(reports, `reports: the limit is one in ${Limits.ReportMs / 1000} s`);
    const archive = await daemon.report().catch((error) => {
      throw new HttpError(500, `the report could not be made: ${messageOf(error)}`);
    });
    response.setHeader('Content-Disposition', 'attachment; filename="tof2mqtt-report.tar.gz"');
    begin(response, 200, 'application/gzip').end(archive);
  }

  async function command(response: ServerResponse, request: IncomingMessage, path: string): Promise<void> {
    findCommand(bridge, path);
    spend(commands, `commands: the limit is ${Limits.CommandsPerSecond} a second`);
    const body = await readJson(request);
    // Its doorway or room may have been removed while the body came.
    findCommand(bridge, path)(body);
    sendJson(response, 200, snapshots.take());
  }

  function routeOf(path: string): Route {
    if (Object.hasOwn(fixed, path)) return fixed[path];
    const answer = sensorAnswer(path);
    if (answer) return { methods: READ, access: 'token', answer };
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
      const refused = error instanceof Refusal ? new HttpError(422, error.message, {}, error.plain) : error;
      if (!(refused instanceof HttpError)) throw error;
      sendError(response, refused);
    }
  };
}
