import { setFlagsFromString } from 'node:v8';
import { libc } from '../hardware/libc.ts';

const TRIM_MS = 10_000;
const STARTED_MS = 1000;
/** Other versions of V8 lack some flags, and would say so in the log. */
const isNode20 = process.versions.node.startsWith('20.');

/**
 * The defaults trade memory for a throughput that a few hundred frames a second do not need: a young generation that
 * grows to 32 MB, a compiler that inlines all of the ranging's fit into one function, and a heap for each thread. Call
 * this before the daemon's code is loaded, which doubles the young generation twice.
 */
export function keepMemorySmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  // So small a generation is collected in less time than it takes to wake other threads.
  setFlagsFromString('--no-parallel-scavenge');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  // A function of a line or two is inlined in any case, or each number that it returns would be garbage.
  setFlagsFromString('--max-inlined-bytecode-size-small=60');
  setFlagsFromString('--no-turbo-loop-peeling');
  if (isNode20) {
    setFlagsFromString('--no-minor-gc-task');
    // The old generation is collected before some 5 MB of garbage have piled up in it.
    setFlagsFromString('--heap-growing-percent=10');
    setFlagsFromString('--incremental-marking-soft-trigger=30');
  }
  try {
    // The compiler leaves some 2 MB free in the middle of the heap, which glibc would keep.
    setInterval(libc().shareOneHeap().trim, TRIM_MS).unref();
  } catch {
    // Only glibc has those calls, and a missing addon is reported where it is needed.
  }
}

/** What runs once a frame is then compiled within seconds, not a minute. Sooner, the compiler would hold up the start. */
export function compileSooner(): void {
  if (isNode20) setTimeout(() => setFlagsFromString('--interrupt-budget=12000'), STARTED_MS).unref();
}
