import { closest, distance } from 'fastest-levenshtein';

/** A sentence that suggests the known word nearest to a mistyped one, or lists them all if none is near. */
export function suggest(typed: string, known: readonly string[]): string {
  const word = typed.slice(0, 64).toLowerCase();
  const nearest = closest(word, known);
  const longer = known.find((name) => word.length > 2 && name.includes(word));
  const guess = distance(word, nearest) <= Math.max(2, word.length / 3) ? nearest : longer;
  return guess ? `Did you mean ${guess}?` : `Known: ${known.join(', ')}.`;
}
