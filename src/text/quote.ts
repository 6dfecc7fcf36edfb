const MAX_LENGTH = 60;

/** A user's value for a message: short, on one line, and with no control character left to reach a terminal. */
export function quote(value: unknown): string {
  const text = (JSON.stringify(value) ?? 'nothing').replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, '?');
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
