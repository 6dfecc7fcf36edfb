import { expect } from 'chai';
import { cleanUp } from '../support/cleanup.ts';
import { DOOR, startSite } from './site.ts';

const EDGE = 'sensors/a/set/zones/front_door/max_mm';
const DATA = ['/api/state', '/api/events', '/metrics'];

describe("the web server's guards", () => {
  afterEach(cleanUp);

  it('answers only to loopback names while it has no token', async () => {
    const { ask, port } = await startSite();
    const statusAs = async (host, path) => (await ask(path, { headers: { host } })).status;
    for (const host of [`localhost:${port}`, '127.0.0.1:9000', `[::1]:${port}`, 'LOCALHOST']) {
      expect(await statusAs(host, '/api/state'), host).to.equal(200);
    }
    for (const host of [`other.example:${port}`, 'localhost.other.example', '127.0.0.1.other.example']) {
      for (const path of ['/', '/healthz', ...DATA]) expect(await statusAs(host, path), host + path).to.equal(403);
    }
  });

  it('lets other sites neither read nor change anything, but link to the page', async () => {
    const { ask, post, sensors, port } = await startSite({ settings: DOOR });
    for (const headers of [
      { origin: 'http://other.example' },
      { origin: `http://127.0.0.1:${port + 1}` },
      { origin: 'null' },
      { 'sec-fetch-site': 'cross-site' },
      { 'sec-fetch-site': 'same-site' },
    ]) {
      expect((await post(EDGE, { value: 500 }, headers)).status).to.equal(403);
      for (const path of ['/healthz', ...DATA]) expect((await ask(path, { headers })).status).to.equal(403);
      expect((await ask('/', { headers })).status).to.equal(200);
    }
    expect(sensors[0].config.zones[0].max_mm).to.equal(900);
    const own = { origin: `http://127.0.0.1:${port}`, 'sec-fetch-site': 'same-origin' };
    expect((await post(EDGE, { value: 500 }, own)).status).to.equal(200);
  });

  it('takes no change in a content type that a form can send', async () => {
    const { post, sensors } = await startSite({ settings: DOOR });
    for (const type of ['text/plain', 'text/plain; application/json', 'application/x-www-form-urlencoded', '']) {
      expect((await post(EDGE, { value: 500 }, { 'content-type': type })).status, type).to.equal(415);
    }
    expect(sensors[0].config.zones[0].max_mm).to.equal(900);
  });

  it('forbids framing, sniffing and foreign scripts in every answer, and grants no CORS', async () => {
    const { ask, open } = await startSite();
    const preflight = { origin: 'http://other.example', 'access-control-request-method': 'POST' };
    const answers = [
      ...(await Promise.all(['/', '/missing', '/healthz', ...DATA].map((path) => open(path)))),
      await ask(`/api/${EDGE}`, { method: 'OPTIONS', headers: preflight }),
    ];
    for (const { headers } of answers) {
      expect(headers).to.include({
        'x-frame-options': 'DENY',
        'x-content-type-options': 'nosniff',
        'cross-origin-resource-policy': 'same-origin',
      });
      expect(headers['content-security-policy'])
        .to.match(/default-src 'none'.*frame-ancestors 'none'/)
        .and.not.include('unsafe');
      expect(Object.keys(headers).join()).not.to.include('access-control');
    }
  });

  it('needs a token that is set, on loopback too', async () => {
    const { open, post, sensors } = await startSite({ settings: DOOR, web: { token: 'sesame' } });
    for (const authorization of ['', 'Bearer', 'Bearer sesam', 'Bearer sesame1', 'Bearer SESAME', 'sesame']) {
      for (const path of DATA) {
        expect((await open(`${path}?token=sesame`, { headers: { authorization } })).statusCode).to.equal(401);
      }
      expect((await post(EDGE, { value: 500 }, { authorization })).status).to.equal(401);
    }
    expect(sensors[0].config.zones[0].max_mm).to.equal(900);
    const headers = { authorization: 'Bearer sesame', host: 'hall-pi.local:8353' };
    for (const path of DATA) expect((await open(path, { headers })).statusCode).to.equal(200);
    expect((await post(EDGE, { value: 500 }, headers)).status).to.equal(200);
    expect((await post(EDGE, { value: 600 }, { ...headers, origin: 'http://other.example' })).status).to.equal(403);
  });

  it('takes a token with accents and spaces as UTF-8', async () => {
    const { ask } = await startSite({ web: { token: 'öffne dich €' } });
    const authorization = Buffer.from('Bearer öffne dich €').toString('latin1');
    expect((await ask('/api/state', { headers: { authorization } })).status).to.equal(200);
  });

  it('lets an address try ten wrong tokens, and then one every six seconds', async () => {
    const { ask, clock } = await startSite({ web: { token: 'sesame' } });
    const attempt = (token, path = '/api/state', more = {}) =>
      ask(path, { headers: { authorization: `Bearer ${token}` }, ...more });
    for (let guess = 0; guess < 5; guess++) {
      expect((await attempt(`a${guess}`)).status).to.equal(401);
      // It shows more to the right token, so it could be used for guessing too.
      expect((await attempt(`b${guess}`, '/healthz')).json).to.deep.equal({ status: 'ok' });
    }
    for (const path of ['/api/state', '/healthz']) {
      const { status, headers } = await attempt('sesame', path);
      expect([status, headers['retry-after']]).to.deep.equal([429, '6']);
    }
    expect((await ask('/healthz')).status).to.equal(200);
    expect((await attempt('sesame', '/api/state', { localAddress: '127.0.0.2' })).status).to.equal(200);

    await clock.run(6000);
    expect((await attempt('sesame')).status).to.equal(200);
    expect((await attempt('c')).status).to.equal(401);
    expect((await attempt('d')).status).to.equal(429);
  });

  it('locks nobody out for an old token that is sent again and again', async () => {
    const { ask } = await startSite({ web: { token: 'sesame' } });
    const statusWith = async (token) =>
      (await ask('/api/state', { headers: { authorization: `Bearer ${token}` } })).status;
    for (let scrape = 0; scrape < 15; scrape++) expect(await statusWith('old')).to.equal(401);
    expect(await statusWith('sesame')).to.equal(200);
  });

  it('answers only its proxy, by any name, and lets its own origin frame the page', async () => {
    const { ask } = await startSite({ web: { proxy: '127.0.0.2' } });
    const claims = { 'x-forwarded-for': '127.0.0.2', 'x-real-ip': '127.0.0.2' };
    for (const path of ['/', '/healthz', ...DATA]) expect((await ask(path, { headers: claims })).status).to.equal(403);

    const through = (headers) =>
      ask('/api/state', { localAddress: '127.0.0.2', headers: { host: 'ha.example', ...headers } });
    const { status, headers } = await through({ origin: 'http://ha.example' });
    expect([status, headers['x-frame-options']]).to.deep.equal([200, 'SAMEORIGIN']);
    expect(headers['content-security-policy']).to.include("frame-ancestors 'self'");
    expect((await through({ origin: 'https://ha.example:8443', 'sec-fetch-site': 'same-origin' })).status).to.equal(
      200,
    );
    expect((await through({ origin: 'http://other.example' })).status).to.equal(403);
    expect((await through({ 'sec-fetch-site': 'cross-site' })).status).to.equal(403);
  });
});
