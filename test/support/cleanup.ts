import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const pending = [];

/** Has something undone by `cleanUp`, last first. */
export function defer(undo) {
  pending.push(undo);
}

/** For `afterEach`, or for `after` in a suite that shares what it starts. */
export async function cleanUp() {
  while (pending.length > 0) await pending.pop()();
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tof2mqtt-test-'));
  defer(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
