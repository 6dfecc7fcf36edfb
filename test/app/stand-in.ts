// Stand-ins on loopback for Home Assistant's Supervisor: its API, and its ingress.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import { join } from 'node:path';
import { defer, scratchFolder } from '../support/cleanup.ts';
import { startProgram } from '../support/program.ts';
import { freePort } from '../support/wait.ts';

export const TOKEN = 'supervisor-token';
const INGRESS_ADDRESS = '127.0.0.2';
const PREFIX = '/api/hassio_ingress/Zm9vYmFy';

async function serve(handler) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Set `service` to provide a broker, or `body` to answer with that text. */
export async function startSupervisor(service = undefined) {
  const supervisor = { service, body: undefined, asked: 0 };
  supervisor.url = await serve(({ url, headers }, response) => {
    supervisor.asked++;
    const refuse = (status, message) => response.writeHead(status).end(JSON.stringify({ result: 'error', message }));
    if (headers.authorization !== `Bearer ${TOKEN}`) return refuse(401, 'Unauthorized');
    if (url !== '/services/mqtt') return refuse(404, 'Not found');
    if (!supervisor.service && !supervisor.body) return refuse(400, 'Service not enabled');
    response.end(supervisor.body ?? JSON.stringify({ result: 'ok', data: supervisor.service }));
  });
  return supervisor;
}

export const serviceOf = ({ port }, login = {}) => ({
  host: '127.0.0.1',
  port,
  ssl: false,
  protocol: '3.1.1',
  ...login,
});

/** A page with the app in a frame, as the sidebar has it. Requests go on without the prefix, from another address. */
export async function startIngress(port) {
  const strays = [];
  const url = await serve((request, response) => {
    const { url, method, headers } = request;
    if (url === '/') {
      const page = `<link rel="icon" href="data:,"><iframe src="${PREFIX}/" width="1100" height="850"></iframe>`;
      return response.writeHead(200, { 'content-type': 'text/html' }).end(page);
    }
    if (!url.startsWith(`${PREFIX}/`)) return strays.push(url) && response.writeHead(404).end();
    const target = { host: '127.0.0.1', port, localAddress: INGRESS_ADDRESS, path: url.slice(PREFIX.length), method };
    const onward = forward({ ...target, headers: { ...headers, 'x-ingress-path': PREFIX } }, (answer) => {
      answer.on('error', () => response.destroy()).pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    onward.on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end()));
    response.on('close', () => onward.destroy());
    request.pipe(onward);
  });
  return { url, appUrl: url + PREFIX, strays };
}

/** The app as the Supervisor starts it, but with every address on loopback. */
export async function startApp({ board, supervisor, options = {}, file = undefined, data = scratchFolder() }) {
  const [port, config] = [await freePort(), join(scratchFolder(), 'config.yaml')];
  writeFileSync(join(data, 'options.json'), JSON.stringify({ sensors: [], ...options }));
  if (file !== undefined) writeFileSync(config, file);
  const flags = {
    data,
    config,
    supervisor: supervisor.url,
    'web-host': '127.0.0.1',
    'web-port': port,
    'web-proxy': INGRESS_ADDRESS,
  };
  const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
  return { ...startProgram(['app', ...args], { env: { ...board?.env, SUPERVISOR_TOKEN: TOKEN } }), port, data };
}
