import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const CACHE = process.env.TOF2MQTT_TEST_CACHE ?? join(homedir(), '.cache/tof2mqtt');

/** A folder that is slow to fill. `make` fills it again only when the recipe has changed. */
export function cached(name, recipe, make) {
  const folder = join(CACHE, name);
  const [file, stamp] = [`${folder}.stamp`, createHash('sha256').update(JSON.stringify(recipe)).digest('hex')];
  if (existsSync(folder) && existsSync(file) && readFileSync(file, 'utf8') === stamp) return folder;
  for (const path of [file, folder]) rmSync(path, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  make(folder);
  writeFileSync(file, stamp);
  return folder;
}
