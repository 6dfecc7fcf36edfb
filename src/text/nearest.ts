import { closest, distance } from 'fastest-levenshtein';

/** A sentence that suggests the known word nearest to a mistyped one, or lists them all if none is near. */
export function suggest(typed: string, known: readonly string[]): string {
  const word = typed.slice(0, 64).toLowerCase();
  const longer = known.find((name) => word.length > 2 && name.toLowerCase().includes(word));
  const lowered = known.map((name) => name.toLowerCase());
  const nearest = closest(word, lowered);
  const guess = distance(word, nearest) <= Math.max(2, word.length / 3) ? known[lowered.indexOf(nearest)] : longer;
  return guess ? `Did you mean ${guess}?` : `Known: ${known.join(', ')}.`;
}
