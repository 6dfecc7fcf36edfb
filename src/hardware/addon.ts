import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

export const REBUILD_ADVICE =
  'Install build-essential and python3, then run "npm rebuild --ignore-scripts=false" in the folder that tof2mqtt is ' +
  'installed in';

/** Loads a native package on first use, so that the demo and `replay` work where it was never built. */
export function loadAddon<T>(name: string): T {
  try {
    return require(name) as T;
  } catch (cause) {
    throw new Error(`the native package ${name} is not built for this Node. ${REBUILD_ADVICE}`, { cause });
  }
}
