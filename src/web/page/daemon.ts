import type { Snapshot } from '../views.ts';

const TOKEN_KEY = 'tof2mqtt-token';
const RETRY_MS = 1000;
/** Snapshots come ten times a second. A Pi that loses power closes no connection, so only silence tells. */
const SILENCE_MS = 3000;
/** A capture of the shortest budget has 1.5 MB, and a Pi Zero's Wi-Fi can be slow. */
const READ_MS = 30_000;
const NO_ANSWER = 'the daemon does not answer';

export interface Listener {
  onSnapshot(snapshot: Snapshot): void;
  onLost(reason: string): void;
  onLocked(hadToken: boolean): void;
}

/** Sends a command, and gives the reason if it was not carried out. */
export type Send = (path: string, body?: object) => Promise<string | undefined>;

export interface Link {
  send: Send;
  /** Gives what `take` makes of the answer, or the reason why there is none. */
  read<T extends object>(path: string, take: (response: Response) => Promise<T>): Promise<T | string>;
}

/** A browser may be set to deny storage. The token then lasts as long as the page. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

const reasonOf = async (response: Response): Promise<string> => ((await response.json()) as { error: string }).error;

/** The page's link to the daemon. It reads events with fetch, since EventSource cannot send a token. */
export class Daemon implements Link {
  /** Not a cookie, which would go to every other port of the host too. */
  private token = withStorage((storage) => storage.getItem(TOKEN_KEY));
  private stream: AbortController | undefined;
  private retry: number | undefined;
  private newestMs = 0;

  constructor(private readonly listener: Listener) {}

  signIn(token: string): void {
    this.token = token;
    withStorage((storage) => storage.setItem(TOKEN_KEY, token));
    this.connect();
  }

  connect(): void {
    this.disconnect();
    const stream = (this.stream = new AbortController());
    void this.listen(stream)
      .catch(() => NO_ANSWER)
      .then((reason) => {
        if (this.stream !== stream) return;
        if (reason === undefined) return this.listener.onLocked(Boolean(this.token));
        this.listener.onLost(reason);
        this.retry = setTimeout(() => this.connect(), RETRY_MS);
      });
  }

  disconnect(): void {
    clearTimeout(this.retry);
    this.stream?.abort();
    this.stream = undefined;
  }

  readonly send: Send = async (path, body = {}) => {
    try {
      const response = await fetch(`api/${path}`, {
        method: 'POST',
        headers: { ...this.credentials(), 'Content-Type': 'application/json' },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(SILENCE_MS),
      });
      if (!response.ok) return await reasonOf(response);
      this.deliver((await response.json()) as Snapshot);
      return undefined;
    } catch {
      return NO_ANSWER;
    }
  };

  async read<T extends object>(path: string, take: (response: Response) => Promise<T>): Promise<T | string> {
    try {
      const response = await fetch(`api/${path}`, {
        headers: this.credentials(),
        signal: AbortSignal.timeout(READ_MS),
      });
      return await (response.ok ? take(response) : reasonOf(response));
    } catch {
      return NO_ANSWER;
    }
  }

  /** A header takes bytes, so the token goes as UTF-8, as curl and Prometheus send it. */
  private credentials(): Record<string, string> {
    if (!this.token) return {};
    return { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(this.token))}` };
  }

  /** A command's answer can overtake the stream, whose older snapshot would then undo the change for a moment. */
  private deliver(snapshot: Snapshot): void {
    if (snapshot.uptime_ms < this.newestMs) return;
    this.newestMs = snapshot.uptime_ms;
    this.listener.onSnapshot(snapshot);
  }

  /** Gives why the stream ended, or nothing if it needs another token. */
  private async listen(stream: AbortController): Promise<string | undefined> {
    const orSilence = <T>(work: Promise<T>): Promise<T> => {
      const timer = setTimeout(() => stream.abort(), SILENCE_MS);
      return work.finally(() => clearTimeout(timer));
    };
    const response = await orSilence(fetch('api/events', { headers: this.credentials(), signal: stream.signal }));
    if (response.status === 401) return undefined;
    if (!response.ok || !response.body) return reasonOf(response);
    this.newestMs = 0;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let unfinished = ''; ;) {
      const { done, value } = await orSilence(reader.read());
      if (done) return NO_ANSWER;
      const events = (unfinished + value).split('\n\n');
      unfinished = events.pop() ?? '';
      const newest = events.at(-1);
      if (newest) this.deliver(JSON.parse(newest.slice('data: '.length)) as Snapshot);
    }
  }
}
