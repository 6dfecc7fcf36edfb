const SPELLED_OUT: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', þ: 'th', ı: 'i' };

/** A name as it appears in topics and ids, which take only `A-Za-z0-9_-`. Empty if the name has no letter or digit. */
export function slugOf(name: string): string {
  if (/^[A-Za-z0-9_-]+$/.test(name)) return name;
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/(?![a-z0-9])[\p{L}\p{N}]/gu, (letter) => SPELLED_OUT[letter] ?? `u${letter.codePointAt(0)?.toString(16)}`)
    .replace(/[^a-z0-9-]+/g, '_')
    .replace(/^_|_$/g, '');
}

/** Names that differ only in case, accents or punctuation are one name. */
export const sameName = (one: string, other: string): boolean =>
  slugOf(one).toLowerCase() === slugOf(other).toLowerCase();
