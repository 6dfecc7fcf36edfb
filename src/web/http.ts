import type { IncomingMessage, ServerResponse } from 'node:http';
import { isMapping } from '../text/mapping.ts';
import { Limits } from './limits.ts';

/** Ends a request with this status, and its message as the JSON's `error`. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': POLICY.join('; '),
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
};

/** Every answer begins here, so that none lacks the headers that keep other sites out. */
export function begin(response: ServerResponse, status: number, type: string): ServerResponse {
  return response.writeHead(status, { ...HEADERS, 'Content-Type': type });
}

export function sendJson(response: ServerResponse, status: number, value: unknown): void {
  begin(response, status, 'application/json').end(`${JSON.stringify(value)}\n`);
}

export function sendError(response: ServerResponse, { status, message, headers }: HttpError): void {
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  // Node would otherwise read the rest of a refused body, however long, to use the connection again.
  response.setHeader('Connection', 'close');
  sendJson(response, status, { error: message });
}

function readBody(request: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= Limits.BodyBytes) chunks.push(chunk);
      else reject(new HttpError(413, `the body is over the limit of ${Limits.BodyBytes} bytes`));
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', () => reject(new HttpError(400, 'the body was cut short')));
  });
}

/** A form on another site cannot send this content type, and a script there would need CORS to. */
export async function readJson(request: IncomingMessage): Promise<Record<string, unknown>> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new HttpError(415, 'the Content-Type must be application/json');
  }
  const text = await readBody(request);
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    throw new HttpError(400, 'the body is not valid JSON');
  }
  if (isMapping(body)) return body;
  throw new HttpError(400, 'the body must be a JSON object');
}
