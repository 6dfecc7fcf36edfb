import { randomInt } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import { isLoopback } from '../config/conflicts.ts';
import type { Config } from '../config/schema.ts';
import { liveViewLink } from '../mqtt/discovery.ts';
import { suggestBridgeId } from '../mqtt/identity.ts';
import { quote } from '../text/quote.ts';
import { withCredential } from './broker.ts';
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
  const { id, predecessor } = await suggestBridgeId(withCredential(draft.config()));
  if (predecessor === undefined) return draft.set(['bridge_id'], id);
  const found = `The broker knows an offline bridge called ${quote(predecessor)}, with such sensors.`;
  if (!dialogue.attended) dialogue.warn(`${found} If this Pi replaces it, give that name with --bridge-id.`);
  const replaces = await dialogue.confirm(
    `${found} Does this Pi replace it, and take over its entities?`,
    dialogue.attended,
  );
  draft.set(['bridge_id'], replaces ? predecessor : id);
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

/** Only a token that was made just now is shown. */
export function describeLiveView({ web }: Config, newToken: string | undefined): string | undefined {
  if (!web.enabled || web.proxy !== null || web.port === 0) return undefined;
  if (isLoopback(web.host)) {
    return `The live view is at http://localhost:${web.port}/ on this machine only. "setup --open-live-view" opens it to others.`;
  }
  // Not every phone resolves a name in .local, so the first address goes with it.
  const addresses = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
  const outer = addresses.find(({ family, internal }) => family === 'IPv4' && !internal);
  // A container knows neither.
  const inContainer = `http://localhost:${web.port}/ or that port of its host`;
  const links = new Set([undefined, outer?.address].map((address) => liveViewLink(web, address) ?? inContainer));
  const token = `Its token is ${newToken ? `${newToken} and is kept as ` : ''}web.token in the file.`;
  return `The live view is at ${[...links].join(' or ')}\n${token}`;
}
