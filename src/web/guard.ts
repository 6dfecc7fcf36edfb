import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { BlockList, isIPv6 } from 'node:net';
import { isLoopback } from '../config/conflicts.ts';
import type { Config } from '../config/schema.ts';
import type { Clock } from '../time/clock.ts';
import { allowOwnFrames, HttpError } from './http.ts';
import { WrongTokens } from './wrong-tokens.ts';

const digest = (bytes: Buffer): Buffer => createHash('sha256').update(bytes).digest();

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** An address has several spellings, and an IPv4 client of an IPv6 socket yet another. */
function sameAddress(one: string, other: string): boolean {
  const list = new BlockList();
  list.addAddress(one, familyOf(one));
  return list.check(other, familyOf(other));
}

/** Decides who is answered. */
export class Guard {
  private readonly wrongTokens: WrongTokens;

  constructor(
    private readonly web: Config['web'],
    clock: Clock,
  ) {
    this.wrongTokens = new WrongTokens(clock);
  }

  /**
   * Throws for a request that gets nothing at all. A site can point its own name at 127.0.0.1, and so pass as this
   * origin (DNS rebinding), but the Host header gives it away. A server with a token goes by any name, since a browser
   * keeps the token from every other origin.
   */
  admit(request: IncomingMessage, response: ServerResponse): void {
    const { token, proxy } = this.web;
    if (proxy !== null) {
      if (sameAddress(proxy, request.socket.remoteAddress ?? '')) return allowOwnFrames(response);
      throw new HttpError(403, 'this server answers only through its proxy');
    }
    if (token !== null || isLoopback((request.headers.host ?? '').replace(/:\d+$/, ''))) return;
    throw new HttpError(403, 'without web.token, this server answers only as localhost, 127.0.0.1 or [::1]');
  }

  /** Browsers send Sec-Fetch-Site only to loopback and over HTTPS, but Origin with every change. */
  checkSite({ headers }: IncomingMessage): void {
    const { origin, host = '', 'sec-fetch-site': site = 'none' } = headers;
    // Proxies often rewrite Host, so behind one the browser's word is enough.
    if (this.web.proxy && site === 'same-origin') return;
    const ownOrigin = origin === undefined || origin.replace(/^https?:\/\//, '') === host;
    if (ownOrigin && (site === 'none' || site === 'same-origin')) return;
    throw new HttpError(403, 'requests from other sites are refused');
  }

  /** After too many wrong tokens this throws, for the right one too: else the guessing could go on. */
  isAuthorized({ headers, socket: { remoteAddress = '' } }: IncomingMessage): boolean {
    const { token } = this.web;
    if (token === null) return true;
    const given = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
    if (given === undefined) return false;
    const seconds = Math.ceil(this.wrongTokens.waitMs(remoteAddress) / 1000);
    if (seconds > 0) {
      throw new HttpError(429, `too many wrong tokens: try again in ${seconds} s`, { 'Retry-After': `${seconds}` });
    }
    // Node reads a header's bytes as Latin-1, and HTTP drops the spaces around it. Digests are compared, so that the
    // time taken tells nothing of the token, not even its length.
    const tried = digest(Buffer.from(given, 'latin1'));
    if (timingSafeEqual(tried, digest(Buffer.from(token.trim())))) return true;
    this.wrongTokens.count(remoteAddress, tried.toString('hex'));
    return false;
  }
}
