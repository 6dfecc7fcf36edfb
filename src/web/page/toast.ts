import { find, setStatus, type Tone } from './dom.ts';

const SHOWN_MS = 8000;
let timer: number | undefined;

/**
 * Says how an action ended, in the same place on the screen wherever the page is scrolled to. It lasts until the next
 * action, and a few seconds at most. What stays true for longer is drawn from each snapshot.
 */
export function toast(text = '', tone: Tone = 'bad'): void {
  setStatus(find(document, '.toast'), [text, tone]);
  clearTimeout(timer);
  if (text) timer = setTimeout(toast, SHOWN_MS);
}

/** Tells why an action failed, or else that it is `done`. */
export async function report(action: Promise<string | undefined>, done = ''): Promise<void> {
  const failure = await action;
  toast(failure ?? done, failure ? 'bad' : 'good');
}
