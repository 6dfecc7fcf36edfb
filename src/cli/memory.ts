import { setFlagsFromString } from 'node:v8';
import { libc } from '../hardware/libc.ts';

/**
 * The defaults trade memory for a throughput that a few hundred frames a second do not need: a young generation that
 * grows to 32 MB, a compiler that inlines all of the ranging's fit into one function, and a heap for each thread. Call
 * this before the daemon's code is loaded, which doubles the young generation twice.
 */
export function keepMemorySmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  setFlagsFromString('--no-turbo-loop-peeling');
  // What runs once a frame is compiled within seconds, where it took a minute. Later versions of V8 lack this flag.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=12000');
  try {
    libc().shareOneHeap();
  } catch {
    // Only glibc has that setting, and a missing addon is reported where it is needed.
  }
}
