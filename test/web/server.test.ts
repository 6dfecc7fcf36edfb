import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect } from 'chai';
import { cleanUp, defer } from '../support/cleanup.ts';
import { wiringOf } from '../support/simulation.ts';
import { until } from '../support/wait.ts';
import { serve, startSite } from './site.ts';

describe('the web server', () => {
  afterEach(cleanUp);

  it('logs its real port, and not its token', async () => {
    const { log, port } = await startSite({ web: { token: 'sesame' } });
    expect(port).to.be.above(0);
    expect(log.lines.join()).to.include(`live view at http://127.0.0.1:${port}/`).and.not.include('sesame');
  });

  it('warns once of a taken port, ranges on, and listens when the port is free', async () => {
    const other = createServer().listen(0, '127.0.0.1');
    defer(() => other.close());
    await once(other, 'listening');
    const { port } = other.address();
    const { clock, log, sensors, listening } = serve({ web: { port } });
    await clock.run(35_000);
    const warnings = log.lines.filter((line) => line.startsWith('warn'));
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include(`127.0.0.1:${port}: another program has the port`);
    expect(sensors[0].counters.frames).to.be.above(1000);

    await once(other.close(), 'close');
    await clock.run(10_000);
    expect(await listening()).to.equal(`${port}`);
  });

  it('closes without waiting for its viewers', async () => {
    const { watch, close, ask } = await startSite();
    const { response } = await watch();
    close();
    await until(() => response.destroyed);
    expect(await ask('/healthz').catch(({ code }) => code)).to.equal('ECONNREFUSED');
  });

  it('serves the page, and the styles and library that it names', async () => {
    const { ask } = await startSite();
    const page = await ask('/?from=bookmark');
    expect(page.headers['content-type']).to.equal('text/html; charset=utf-8');
    expect(page.body).not.to.match(/(src|href)="(\w+:)?\/\//);
    for (const [path, type] of [
      ['web/page/page.css', 'text/css'],
      ['web/page/icon.svg', 'image/svg+xml'],
      ['uplot/uPlot.iife.min.js', 'text/javascript'],
    ]) {
      expect(page.body).to.include(`"${path}"`);
      expect((await ask(`/${path}`)).headers['content-type']).to.include(type);
    }
  });

  it('serves no other file', async () => {
    const { ask } = await startSite();
    for (const path of [
      '/web/page/../../../package.json',
      '/web/page/..%2f..%2f..%2feslint.config.js',
      '/web/page/tsconfig.json',
      '/web/page/missing.js',
      '/uplot/../package.json',
      '/%',
      '//',
    ]) {
      expect((await ask(path)).status, path).to.equal(404);
    }
  });

  it('names the method that a route takes', async () => {
    const { ask } = await startSite();
    expect((await ask('/metrics', { method: 'POST' })).headers.allow).to.equal('GET, HEAD');
    expect(await ask('/api/sensors/a/relearn_background')).to.include({ status: 405 });
    expect(await ask('/healthz', { method: 'HEAD' })).to.include({ status: 200, body: '' });
  });

  describe('/healthz', () => {
    it('is 200 with a sensor and the broker down, and says so', async () => {
      const { ask, board, clock, broker, sensors } = await startSite({ wiring: wiringOf(2) });
      broker.connected = false;
      board.sensors[1].plug(false);
      await clock.run(30_000);
      const { status, json } = await ask('/healthz');
      expect(status).to.equal(200);
      expect(json).to.include({ status: 'ok', broker_connected: false });
      expect(sensors[1].health.fault).to.be.a('string');
      expect(json.sensors).to.deep.equal([
        { name: 'a', online: true, fault: null },
        { name: 'b', online: false, fault: sensors[1].health.fault },
      ]);
    });

    it('is 503 while a loop is stuck, and tells a caller without the token no more', async () => {
      const { ask, board, clock } = await startSite({ web: { token: 'sesame' } });
      expect(await ask('/healthz')).to.deep.include({ status: 200, json: { status: 'ok' } });
      board.beforeTransfer = () => new Promise(() => {});
      await clock.run(25_000);
      expect(await ask('/healthz')).to.deep.include({ status: 503, json: { status: 'stuck' } });
      const { json } = await ask('/healthz', { headers: { authorization: 'Bearer sesame' } });
      expect(json.sensors[0].online).to.equal(false);
    });
  });
});
