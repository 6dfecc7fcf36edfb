import type { Fields, Snapshot } from '../views.ts';
import type { Outcome } from './dialog.ts';
import { sentence } from './words.ts';

const TOKEN_KEY = 'tof2mqtt-token';
const RETRY_MS = 1000;
/** Snapshots come ten times a second. A Pi that loses power closes no connection, so only silence tells. */
const SILENCE_MS = 3000;
/** A report has some megabytes, and a Pi Zero and its Wi-Fi can be slow. */
const DOWNLOAD_MS = 120_000;
const NO_ANSWER = 'The daemon does not answer.';

export interface Listener {
  /** `resumed` is for the first one after a time without any. */
  onSnapshot(snapshot: Snapshot, resumed: boolean): void;
  onLost(reason: string): void;
  onLocked(hadToken: boolean): void;
}

/** A browser may be set to deny storage. The token then lasts as long as the page. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

async function errorOf(response: Response): Promise<string> {
  const { error, plain = error } = (await response.json()) as { error: string; plain?: string };
  return sentence(plain);
}

/** The page's link to the daemon. It reads events with fetch, since EventSource cannot send a token. */
export class Daemon {
  /** Known before the first snapshot. */
  fields!: Fields;
  /** The newest. */
  snapshot!: Snapshot;
  /** Whether that is current. */
  live = false;
  /** Not a cookie, which would go to every other port of the host too. */
  private token = withStorage((storage) => storage.getItem(TOKEN_KEY));
  private stream: AbortController | undefined;
  private retry: number | undefined;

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
        this.live = false;
        if (reason === undefined) return this.listener.onLocked(Boolean(this.token));
        this.listener.onLost(reason);
        this.retry = setTimeout(() => this.connect(), RETRY_MS);
      });
  }

  disconnect(): void {
    clearTimeout(this.retry);
    this.stream?.abort();
    this.stream = undefined;
    this.live = false;
  }

  /** The time of day at which the daemon's clock read `uptimeMs`. */
  dateOf(uptimeMs: number): Date {
    return new Date(Date.now() - this.snapshot.uptime_ms + uptimeMs);
  }

  async send(path: string, body: object = {}): Outcome {
    if (!this.live) return 'Nothing was sent, since the daemon is out of reach.';
    try {
      const response = await fetch(`api/${path}`, {
        method: 'POST',
        headers: { ...this.credentials(), 'Content-Type': 'application/json' },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(SILENCE_MS),
      });
      if (!response.ok) return await errorOf(response);
      const snapshot = (await response.json()) as Snapshot;
      if (this.live) this.deliver(snapshot);
      return undefined;
    } catch {
      return 'No answer came, so it is not known whether this was done.';
    }
  }

  /** Saves an answer as a file, whose name ends with the time and the extension. */
  async download(path: string, name: string, extension: string, time = new Date()): Outcome {
    try {
      const response = await this.get(path, AbortSignal.timeout(DOWNLOAD_MS));
      if (!response.ok) return await errorOf(response);
      const href = URL.createObjectURL(await response.blob());
      const download = `${name}-${time.toISOString().replace(/[-:]|\.\d+/g, '')}.${extension}`;
      Object.assign(document.createElement('a'), { href, download }).click();
      // Safari reads it only once the user has agreed to the download.
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      return undefined;
    } catch {
      return NO_ANSWER;
    }
  }

  private get(path: string, signal: AbortSignal): Promise<Response> {
    return fetch(`api/${path}`, { headers: this.credentials(), signal });
  }

  /** A header takes bytes, so the token goes as UTF-8, as curl and Prometheus send it. */
  private credentials(): Record<string, string> {
    if (!this.token) return {};
    return { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(this.token))}` };
  }

  /** A command's answer can overtake the stream, whose older snapshot would then undo the change for a moment. */
  private deliver(snapshot: Snapshot): void {
    const resumed = !this.live;
    if (!resumed && snapshot.uptime_ms < this.snapshot.uptime_ms) return;
    [this.snapshot, this.live] = [snapshot, true];
    this.listener.onSnapshot(snapshot, resumed);
  }

  /** Gives why the stream ended, or nothing if it needs another token. */
  private async listen(stream: AbortController): Promise<string | undefined> {
    const orSilence = <T>(work: Promise<T>): Promise<T> => {
      const timer = setTimeout(() => stream.abort(), SILENCE_MS);
      return work.finally(() => clearTimeout(timer));
    };
    const fields = await orSilence(this.get('fields', stream.signal));
    if (fields.ok) this.fields = (await orSilence(fields.json())) as Fields;
    const response = fields.ok ? await orSilence(this.get('events', stream.signal)) : fields;
    if (response.status === 401) return undefined;
    if (!response.ok || !response.body) return errorOf(response);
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
