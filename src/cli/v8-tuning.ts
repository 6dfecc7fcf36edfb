import { setFlagsFromString } from 'node:v8';

/**
 * V8's defaults trade memory for a throughput that a few hundred frames a second do not need: a young generation that
 * grows to 32 MB, and a compiler that inlines all of the ranging's fit into one function. Call this once Node's own
 * modules are loaded, since a changed flag makes V8 reject their cached code.
 */
export function keepMemorySmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  setFlagsFromString('--no-turbo-loop-peeling');
}
