import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { serveWeb } from '../../src/web/server.ts';
import { defer } from '../support/cleanup.ts';
import { simulate } from '../support/simulation.ts';
import { until } from '../support/wait.ts';

export const DOOR = { zones: [{ name: 'Front door', min_mm: 200, max_mm: 900 }] };

/** A simulated bridge with its web server, which may not be listening yet. */
export function serve({ web = {}, config = {}, report = undefined, ...options } = {}) {
  const simulation = simulate({ ...options, config: { ...config, web: { port: 0, ...web } } });
  const broker = { connected: true };
  const close = serveWeb({ ...simulation, broker, report });
  defer(close);
  const listening = () => until(() => /live view at http:\S+:(\d+)\//.exec(simulation.log.lines.join('\n'))?.[1]);
  return { ...simulation, broker, close, listening };
}

/** The same once its sensors range, with a client. That is node:http, as fetch would not send every header. */
export async function startSite(options = {}) {
  const site = serve(options);
  const port = Number(await site.listening());
  await site.allOnline();

  async function open(path, { body = undefined, ...more } = {}) {
    const sent = request({ host: '127.0.0.1', port, path, agent: false, ...more }).end(body);
    defer(() => sent.destroy());
    const [response] = await once(sent, 'response');
    sent.on('error', () => {});
    return response.on('error', () => {});
  }

  async function ask(path, more = {}) {
    const response = await open(path, more);
    const body = await text(response);
    const json = body && response.headers['content-type'] === 'application/json' ? JSON.parse(body) : undefined;
    return { status: response.statusCode, headers: response.headers, body, json };
  }

  const post = (path, body = {}, headers = {}) =>
    ask(`/api/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });

  /** A viewer, with the snapshots that it has had so far. */
  async function watch() {
    const response = await open('/api/events');
    const snapshots = [];
    let unfinished = '';
    response.setEncoding('utf8').on('data', (chunk) => {
      const events = (unfinished + chunk).split('\n\n');
      unfinished = events.pop();
      snapshots.push(...events.map((event) => JSON.parse(event.replace(/^data: /, ''))));
    });
    return { response, snapshots };
  }

  const sensorView = async (index = 0) => (await ask('/api/state')).json.sensors[index];
  return { ...site, port, open, ask, post, watch, sensorView };
}
