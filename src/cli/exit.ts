export const Exit = { Ok: 0, Failure: 1, Usage: 2, BadConfig: 78 } as const;

/** The command line asks for something that cannot be meant. */
export class UsageError extends Error {}

/** Aborts on SIGTERM or SIGINT. Later ones are swallowed, as npm and a terminal can each send one. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => controller.abort(new Error('it was cancelled')));
  return controller.signal;
}
