import { createRequire } from 'node:module';
import { libc, loadAddon, REBUILD_ADVICE } from './libc.ts';
import { readText } from './platform.ts';

/** The packages that npm compiles against one Node, and the file of each that it makes. */
const BINARIES = { 'i2c-bus': 'i2c-bus/build/Release/i2c.node', onoff: 'epoll/build/Release/epoll.node' };

type Name = keyof typeof BINARIES;

/** An addon built for apt's Node needs that Node's library, and brings it into any other Node that loads it. */
function foreignAbi(name: Name): string | undefined {
  try {
    const binary = createRequire(createRequire(import.meta.url).resolve(name)).resolve(BINARIES[name]);
    const abi = /\0libnode\.so\.(\d+)\0/.exec(readText(binary))?.[1];
    const { node_shared: isApts } = process.config.variables as { node_shared?: boolean };
    return isApts && abi === process.versions.modules ? undefined : abi;
  } catch {
    return undefined; // It is not built at all, which loading it will say.
  }
}

/** What is wrong with the addons that still load, with the cure. */
export function addonCautions(): string[] {
  const names = (Object.keys(BINARIES) as Name[]).filter((name) => foreignAbi(name) === process.versions.modules);
  if (names.length === 0) return [];
  const what = `${names.join(' and ')} ${names.length > 1 ? 'were' : 'was'} built for another Node, apt's`;
  return [`${what}, and ${process.execPath} may hang or crash with that. ${REBUILD_ADVICE}, with this Node`];
}

export function loadCompiledAddon<T>(name: Name): T {
  const abi = foreignAbi(name);
  // A library of another version would end the process before Node could refuse the addon.
  if (abi && abi !== process.versions.modules) {
    throw new Error(`the native package ${name} is not built for this Node, but for apt's. ${REBUILD_ADVICE}`);
  }
  // The two Nodes share their static objects, whose destructors then hang or abort an ordinary exit.
  if (abi && !process.listeners('exit').includes(exitNow)) process.on('exit', exitNow);
  return loadAddon<T>(name);
}

const exitNow = (code: number): void => libc().exitNow(code);
