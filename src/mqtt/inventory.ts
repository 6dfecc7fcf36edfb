import { isMapping } from '../text/mapping.ts';
import type { Topics } from './topics.ts';

const INVENTORY_VERSION = 1;

export interface Inventory {
  topics: string[];
  /** False for one of release 0.1.0, which does not say whose it is. */
  signed: boolean;
}

export const inventoryJson = (installation: string, topics: string[]): string =>
  JSON.stringify({ version: INVENTORY_VERSION, installation, topics });

/** Whatever the payload says, only topics of this bridge id are named. */
export function parseInventory(payload: Buffer, { root, id }: Topics): Inventory | undefined {
  let content: unknown;
  try {
    content = JSON.parse(payload.toString());
  } catch {
    return undefined;
  }
  if (!isMapping(content) || !Array.isArray(content.topics)) return undefined;
  const belongs = (topic: unknown): topic is string =>
    typeof topic === 'string' &&
    /^[^+#\p{Cc}]{1,4096}$/u.test(topic) &&
    (topic.startsWith(`${root}/`) || (topic.endsWith('/config') && !!topic.split('/').at(-3)?.startsWith(id)));
  return { topics: content.topics.filter(belongs), signed: 'installation' in content };
}
