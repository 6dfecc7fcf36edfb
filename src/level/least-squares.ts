import { dot, subtract } from '../difference/contrast.ts';

const TINY = 1e-9;

/** Solves a symmetric system, cut down to the rows and columns `used`, by Gaussian elimination. */
function solve(gram: Float64Array[], right: number[], used: number[]): number[] {
  const rows = used.map((row) => [...used.map((column) => gram[row][column]), right[row]]);
  const size = used.length;
  for (let pivot = 0; pivot < size; pivot++) {
    for (let row = 0; row < size; row++) {
      const times = row === pivot ? 0 : rows[row][pivot] / rows[pivot][pivot];
      for (let at = pivot; at <= size; at++) rows[row][at] -= times * rows[pivot][at];
    }
  }
  return rows.map((row, at) => row[size] / row[at]);
}

/** The chi-square of the best sum of columns, none with an amount below 0, by Lawson and Hanson's method. */
export function leastCost(columns: readonly Float64Array[], values: Float64Array, weights: Float64Array): number {
  const weighted = columns.map((column) => column.map((value, at) => value * weights[at]));
  const norms = weighted.map((column) => Math.sqrt(dot(column, column)) + TINY);
  const target = values.map((value, at) => value * weights[at]);
  const right = weighted.map((column, at) => dot(column, target) / norms[at]);
  const gram: Float64Array[] = [];
  const amounts = columns.map(() => 0);
  let used: number[] = [];
  for (let round = 0; round < 3 * columns.length; round++) {
    const gains = right.map((gain, at) => used.reduce((rest, other) => rest - gram[other][at] * amounts[other], gain));
    const next = gains.indexOf(Math.max(...gains));
    if (gains[next] < 0.01 || used.includes(next)) break;
    gram[next] ??= Float64Array.from(
      weighted,
      (other, at) => dot(weighted[next], other) / (norms[next] * norms[at]) + (at === next ? TINY : 0),
    );
    used.push(next);
    for (let step = 0; step < 1;) {
      const wanted = solve(gram, right, used);
      step = Math.min(1, ...used.map((at, k) => (wanted[k] < 0 ? amounts[at] / (amounts[at] - wanted[k]) : 1)));
      used.forEach((at, k) => (amounts[at] += step * (wanted[k] - amounts[at])));
      used = used.filter((at) => amounts[at] > TINY);
    }
  }
  for (const at of used) subtract(target, amounts[at] / norms[at], weighted[at]);
  return dot(target, target);
}
