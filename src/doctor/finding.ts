/** The outcome of one check. A fault's text ends with its cure. */
export interface Finding {
  verdict: 'ok' | 'fault' | 'unchecked';
  subject: string;
  text: string;
}

export const ok = (subject: string, text: string): Finding => ({ verdict: 'ok', subject, text });
export const fault = (subject: string, text: string): Finding => ({ verdict: 'fault', subject, text });
export const unchecked = (subject: string, text: string): Finding => ({ verdict: 'unchecked', subject, text });

export const gpio = (pin: number | null): string => `GPIO${pin}`;

export const busName = (number: number): string => `bus ${number}`;

const LABELS = { ok: 'ok', fault: 'FAULT', unchecked: 'unchecked' };

export function lineOf({ verdict, subject, text }: Finding): string {
  return `${LABELS[verdict].padEnd(10)}${subject}: ${text.replace(/\s*\n\s*/g, ' ')}`;
}
