import type { IncomingMessage, ServerResponse } from 'node:http';
import { isMapping } from '../text/mapping.ts';
import { Limits } from './limits.ts';

/** Ends a request with this status, and its message as the JSON's `error`. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
    /** The same in the words of the page. */
    readonly plain = message,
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
  "require-trusted-types-for 'script'",
];

const HEADERS = {
  'Cache-Control': 'no-store',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

const framing = (ancestors: string, option: string): Record<string, string> => ({
  'Content-Security-Policy': [...POLICY, `frame-ancestors '${ancestors}'`].join('; '),
  'X-Frame-Options': option,
});

const framed = new WeakSet<ServerResponse>();

/** Lets a page of the same origin show this answer in a frame, as Home Assistant's sidebar does. */
export function allowOwnFrames(response: ServerResponse): void {
  framed.add(response);
}

/** Every answer begins here, so that none lacks the headers that keep other sites out. */
export function begin(response: ServerResponse, status: number, type: string): ServerResponse {
  const frames = framed.has(response) ? framing('self', 'SAMEORIGIN') : framing('none', 'DENY');
  return response.writeHead(status, { ...HEADERS, ...frames, 'Content-Type': type });
}

export function sendJson(response: ServerResponse, status: number, value: unknown): void {
  begin(response, status, 'application/json').end(`${JSON.stringify(value)}\n`);
}

export function sendError(response: ServerResponse, { status, message, headers, plain }: HttpError): void {
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  // Node would otherwise read the rest of a refused body, however long, to use the connection again.
  response.setHeader('Connection', 'close');
  sendJson(response, status, { error: message, ...(plain !== message && { plain }) });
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
