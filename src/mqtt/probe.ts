import type { Rejection } from './outbox.ts';
import { during, type Session } from './session.ts';

const REPLY_LIMIT_MS = 10_000;
const ECHO_LIMIT_MS = 3000;

export interface Echo {
  /** Whether the message came back. */
  heard: boolean;
  rejection?: Rejection;
}

/** A subscription that is refused shows later, as a message that does not come back. */
export const listenTo = (session: Session, filters: string[]): Promise<boolean> =>
  during(session, REPLY_LIMIT_MS, session.client.subscribeAsync(filters));

/** Sends a message, unretained, and waits for the broker's answer and for its echo on a topic that is listened to. */
export async function probe(session: Session, topic: string, text: string, awaitEcho = true): Promise<Echo> {
  const { client, qos } = session;
  const outcome: Echo = { heard: false };
  let onEcho: () => void;
  const echo = new Promise<void>((resolve) => (onEcho = resolve));
  const hear = (where: string, payload: Buffer, { retain }: { retain: boolean }): void => {
    if (where !== topic || retain || payload.toString() !== text) return;
    outcome.heard = true;
    onEcho();
  };
  client.on('message', hear);
  const taken = client
    .publishAsync(topic, text, { qos })
    .catch((error: Error) => (outcome.rejection = { topic, error }));
  await during(session, REPLY_LIMIT_MS, taken);
  if (awaitEcho && !outcome.rejection) await during(session, ECHO_LIMIT_MS, echo);
  client.off('message', hear);
  return outcome;
}
