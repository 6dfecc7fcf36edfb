import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isLoopback } from '../config/conflicts.ts';
import { HttpError } from './http.ts';

/**
 * A site can point its own name at 127.0.0.1, and so pass as this origin (DNS rebinding). The Host header gives it
 * away. A server with a token goes by any name, since a browser keeps the token from every other origin.
 */
export function checkHost({ headers }: IncomingMessage, token: string | null): void {
  if (token !== null || isLoopback((headers.host ?? '').replace(/:\d+$/, ''))) return;
  throw new HttpError(403, 'without web.token, this server answers only as localhost, 127.0.0.1 or [::1]');
}

/** Browsers send Sec-Fetch-Site only to loopback and over HTTPS, but Origin with every change. */
export function checkSite({ headers }: IncomingMessage): void {
  const { origin, host = '', 'sec-fetch-site': site = 'none' } = headers;
  const ownOrigin = origin === undefined || origin.replace(/^https?:\/\//, '') === host;
  if (ownOrigin && (site === 'none' || site === 'same-origin')) return;
  throw new HttpError(403, 'requests from other sites are refused');
}

const digest = (bytes: Buffer): Buffer => createHash('sha256').update(bytes).digest();

/** Digests are compared, so that the time taken tells nothing of the token, not even its length. */
export function isAuthorized({ headers }: IncomingMessage, token: string | null): boolean {
  if (token === null) return true;
  const given = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  // Node reads a header's bytes as Latin-1, and HTTP drops the spaces around it.
  return (
    given !== undefined && timingSafeEqual(digest(Buffer.from(given, 'latin1')), digest(Buffer.from(token.trim())))
  );
}
