import { randomInt } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { isLoopback } from '../config/conflicts.ts';
import type { Config } from '../config/schema.ts';
import { bridgeIdOf } from '../daemon/bridge.ts';
import type { Dialogue } from './dialogue.ts';
import type { Draft } from './draft.ts';

// How others on the network know this Pi: by its id at the broker, and by the address of its live view.

const EVERY_ADDRESS = '0.0.0.0';
/** Without the characters that look alike, as it is typed on a phone. 16 of these hold 79 bits. */
const TOKEN_CHARACTERS = 'abcdefghjkmnpqrstuvwxyz23456789';

/** An installation that has run keeps the id that it has. */
export async function settleBridgeId(dialogue: Dialogue, draft: Draft): Promise<void> {
  if (draft.has(['bridge_id'])) return;
  const { fault } = draft.state().identity;
  if (fault) return dialogue.warn(`No bridge_id is written, as the one in use is not known: ${fault}.`);
  draft.set(['bridge_id'], bridgeIdOf(draft.config(), draft.state()));
}

function makeToken(): string {
  const group = (): string =>
    Array.from({ length: 4 }, () => TOKEN_CHARACTERS[randomInt(TOKEN_CHARACTERS.length)]).join('');
  return Array.from({ length: 4 }, group).join('-');
}

/** `wanted` is the flag's answer. Gives the token, if it has made one. */
export async function offerLiveView(dialogue: Dialogue, draft: Draft, wanted = false): Promise<string | undefined> {
  const { web } = draft.config();
  if (!web.enabled || web.proxy !== null || !isLoopback(web.host)) return undefined;
  const question =
    'Open the live view to your home network, with a token? It shows what the sensors see, and changes their settings.';
  if (!wanted && !(await dialogue.confirm(question, dialogue.attended))) return undefined;
  const token = web.token === null ? makeToken() : undefined;
  if (token) draft.set(['web', 'token'], token);
  draft.set(['web', 'host'], EVERY_ADDRESS);
  return token;
}

/** Not every phone resolves a name in .local, so the first address goes with it. */
function hostsOf(host: string): string[] {
  if (![EVERY_ADDRESS, '::', '[::]'].includes(host)) return [isIPv6(host) ? `[${host}]` : host];
  const addresses = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
  const outer = addresses.find(({ family, internal }) => family === 'IPv4' && !internal);
  return [`${hostname().split('.')[0]}.local`, ...(outer ? [outer.address] : [])];
}

/** Only a token that was made just now is shown. */
export function describeLiveView({ web }: Config, newToken: string | undefined): string | undefined {
  if (!web.enabled || web.proxy !== null || web.port === 0) return undefined;
  const addresses = hostsOf(web.host).map((host) => `http://${host}:${web.port}/`);
  const where = `The live view is at ${addresses.join(' or ')}`;
  if (isLoopback(web.host))
    return `${where} on this machine only. "tof2mqtt setup --open-live-view" opens it to others.`;
  return `${where}\nIts token is ${newToken ? `${newToken} and is kept as ` : ''}web.token in the file.`;
}
