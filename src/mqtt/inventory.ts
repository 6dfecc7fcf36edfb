import type { Topics } from './topics.ts';

const INVENTORY_VERSION = 1;

export const inventoryJson = (retained: string[]): string =>
  JSON.stringify({ version: INVENTORY_VERSION, topics: retained });

/** The topics of an earlier inventory that are no longer in use. Whatever it says, only this bridge's are named. */
export function staleTopics(payload: Buffer, current: string[], topics: Topics): string[] {
  let listed: unknown;
  try {
    listed = (JSON.parse(payload.toString()) as { topics?: unknown }).topics;
  } catch {
    return [];
  }
  const isOurs = (topic: string): boolean =>
    topic.startsWith(`${topics.root}/`) ||
    (topic.endsWith('/config') && !!topic.split('/').at(-3)?.startsWith(topics.id));
  const inUse = new Set([...current, topics.availability, topics.inventory]);
  return (Array.isArray(listed) ? (listed as unknown[]) : []).filter(
    (topic): topic is string =>
      typeof topic === 'string' && /^[^+#\p{Cc}]{1,4096}$/u.test(topic) && isOurs(topic) && !inUse.has(topic),
  );
}
