import { resolve } from 'node:path';
import { loadConfig } from '../config/load.ts';
import { OPTIONS } from '../config/schema.ts';
import { setPassword, setUrl } from './broker.ts';
import type { Draft } from './draft.ts';

/** Enters the keys that came as flags or in the environment, of which the service would know nothing. */
export function enterGivenKeys(draft: Draft, flags: Record<string, string>, env: NodeJS.ProcessEnv): void {
  // A fault is found here, where its message can still name the flag.
  loadConfig({ file: draft.file, text: draft.text, flags, env });
  for (const { key, env: variable, field } of OPTIONS) {
    const typed = flags[key] || env[variable];
    if (!typed) continue;
    const value = field.format.parse(typed) as string | number | boolean;
    if (key === 'mqtt.url') setUrl(draft, String(value));
    else if (key === 'mqtt.password') setPassword(draft, typed);
    else draft.set(key.split('.'), /_(file|dir)$/.test(key) && !typed.startsWith('~') ? resolve(typed) : value);
    if (key === 'mqtt.password_file') draft.set(['mqtt', 'password'], null);
  }
}
