import { unescape } from 'node:querystring';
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

const FILE_READERS = {
  password_file: (path: string): string => readTextFile(path).replace(/\n+$/, ''),
  ca_file: readPem,
  cert_file: readPem,
  key_file: readPem,
};

export function credentialFaults(mqtt: Mqtt): Fault[] {
  return Object.entries(FILE_READERS).flatMap(([key, read]) => {
    const path = mqtt[key as keyof typeof FILE_READERS];
    try {
      if (path) read(path);
      return [];
    } catch (error) {
      return [{ path: ['mqtt', key], message: `names ${path}, which ${messageOf(error)}` }];
    }
  });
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
