import { createPrivateKey, X509Certificate } from 'node:crypto';
import { unescape } from 'node:querystring';
import { createSecureContext } from 'node:tls';
import { messageOf } from '../text/quote.ts';
import { Refusal } from './formats.ts';
import type { Config } from './schema.ts';
import type { Fault } from './section.ts';
import { readTextFile } from './text-file.ts';

type Mqtt = Config['mqtt'];
const MASK = '********';

/** What it takes to connect, with the login taken out of the URL so that the URL can be logged. */
export interface Credentials {
  url: string;
  username?: string;
  password?: string;
  ca?: string;
  cert?: string;
  key?: string;
}

function readPem(path: string): string {
  const text = readTextFile(path);
  if (!text.includes('-----BEGIN ')) throw new Refusal('is not a PEM file');
  return text;
}

function parses(parse: () => unknown): boolean {
  try {
    parse();
    return true;
  } catch {
    return false;
  }
}

function readCertificate(path: string): string {
  const text = readPem(path);
  if (parses(() => new X509Certificate(text))) return text;
  throw new Refusal(/BEGIN CERTIFICATE-/.test(text) ? 'is damaged. Copy it again' : 'holds no certificate');
}

function readKey(path: string): string {
  const text = readPem(path);
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(text)) {
    throw new Refusal('is encrypted. Name a copy without the passphrase: "openssl pkey -in OLD -out NEW"');
  }
  if (parses(() => createPrivateKey(text))) return text;
  throw new Refusal(text.includes('PRIVATE KEY-') ? 'is damaged. Copy it again' : 'holds no private key');
}

const FILE_READERS = {
  password_file: (path: string): string => readTextFile(path).replace(/\n+$/, ''),
  ca_file: readCertificate,
  cert_file: readCertificate,
  key_file: readKey,
};

/** OpenSSL would throw at every connect, or take a key of another type than the certificate's and never use it. */
function pairFaults(certFile: string, keyFile: string): Fault[] {
  const [cert, key] = [readCertificate(certFile), readKey(keyFile)];
  if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
    const message = `names ${keyFile}, which is not the key of the first certificate in cert_file. Name the pair that was made together`;
    return [{ path: ['mqtt', 'key_file'], message }];
  }
  try {
    createSecureContext({ cert, key });
    return [];
  } catch (error) {
    const { reason = messageOf(error) } = error as { reason?: string };
    return [
      {
        path: ['mqtt', 'cert_file'],
        message: `names ${certFile}, which TLS refuses (${reason}). Make a new certificate and key`,
      },
    ];
  }
}

export function credentialFaults(mqtt: Mqtt): Fault[] {
  const faults = Object.entries(FILE_READERS).flatMap(([key, read]) => {
    const path = mqtt[key as keyof typeof FILE_READERS];
    try {
      if (path) read(path);
      return [];
    } catch (error) {
      return [{ path: ['mqtt', key], message: `names ${path}, which ${messageOf(error)}` }];
    }
  });
  return faults.length === 0 && mqtt.cert_file && mqtt.key_file ? pairFaults(mqtt.cert_file, mqtt.key_file) : faults;
}

export function readCredentials(mqtt: Mqtt): Credentials {
  const read = (key: keyof typeof FILE_READERS): string | undefined =>
    mqtt[key] === null ? undefined : FILE_READERS[key](mqtt[key]);
  const url = new URL(mqtt.url);
  const fromUrl = (part: string): string | undefined => (part ? unescape(part) : undefined);
  const password = mqtt.password ?? read('password_file') ?? fromUrl(url.password);
  // MQTT has no password without a user name. With an empty one, it is the broker that accepts or refuses.
  const username = mqtt.username ?? fromUrl(url.username) ?? (password === undefined ? undefined : '');
  url.username = url.password = '';
  return { url: url.href, username, password, ca: read('ca_file'), cert: read('cert_file'), key: read('key_file') };
}

/** The configuration as it may be shown. A password can sit in the URL too, and a token in its query. */
export function masked(config: Config): Config {
  const { mqtt, web } = config;
  const url = new URL(mqtt.url);
  url.password &&= MASK;
  url.search &&= MASK;
  return {
    ...config,
    mqtt: { ...mqtt, url: url.href, password: mqtt.password && MASK },
    web: { ...web, token: web.token && MASK },
  };
}
