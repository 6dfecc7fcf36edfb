/** The count runs from 0 to 255, then from 128 to 255 again and again (UM2778 4.5). */
export const nextStreamCount = (count: number): number => (count === 255 ? 128 : count + 1);

/** How many frames lie between two counts, or undefined if the second cannot follow the first. */
export function framesMissed(previous: number, count: number): number | undefined {
  if (count > previous) return count - previous - 1;
  return count >= 128 && count < previous ? 255 - previous + count - 128 : undefined;
}
