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
  // Other versions of V8 lack some of these flags, and would say so in the log.
  if (process.versions.node.startsWith('20.')) {
    // What runs once a frame is compiled within seconds, where it took a minute.
    setFlagsFromString('--interrupt-budget=12000');
    // The old generation is collected before some 5 MB of garbage have piled up in it.
    setFlagsFromString('--heap-growing-percent=10');
    setFlagsFromString('--incremental-marking-soft-trigger=30');
  }
  try {
    libc().shareOneHeap();
  } catch {
    // Only glibc has that setting, and a missing addon is reported where it is needed.
  }
}
