import type { Clock } from '../time/clock.ts';

export const Guesses = { Burst: 10, IntervalMs: 6000, Addresses: 256 } as const;
/** Stands for all addresses that the table has no room for, so that a client gains little from having many. */
const OTHERS = '';

/** Allows each address a burst of wrong tokens, and then one for each interval. */
export class WrongTokens {
  private readonly records = new Map<string, { forgivenAt: number; last: string }>();

  constructor(private readonly clock: Clock) {}

  /** How long until this address may try a token. */
  waitMs(address: string): number {
    const forgivenAt = this.records.get(this.keyOf(address))?.forgivenAt ?? 0;
    return Math.max(0, forgivenAt - this.clock.now() - (Guesses.Burst - 1) * Guesses.IntervalMs);
  }

  /** The same one again is no new guess, so a scraper with an old token locks nobody out. */
  count(address: string, digest: string): void {
    const key = this.keyOf(address);
    const { forgivenAt = this.clock.now(), last } = this.records.get(key) ?? {};
    if (digest !== last) this.records.set(key, { forgivenAt: forgivenAt + Guesses.IntervalMs, last: digest });
  }

  private keyOf(address: string): string {
    for (const [key, { forgivenAt }] of this.records) if (forgivenAt <= this.clock.now()) this.records.delete(key);
    return this.records.has(address) || this.records.size < Guesses.Addresses ? address : OTHERS;
  }
}
