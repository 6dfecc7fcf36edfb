// Small symmetric, positive definite systems. Matrices are square and row-major, and only their lower half is used.

/** Replaces a matrix by L, where L × Lᵀ is the matrix. */
export function factor(matrix: Float64Array, size: number): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const entry = matrix[row * size + column];
      let sum = entry;
      for (let k = 0; k < column; k++) sum -= matrix[row * size + k] * matrix[column * size + k];
      // Rounding can push the pivot of a nearly singular matrix below zero.
      matrix[row * size + column] =
        column < row ? sum / matrix[column * size + column] : Math.sqrt(Math.max(sum, entry * 1e-12));
    }
  }
}

/** Solves matrix × result = vector, given the matrix's factor. */
export function solve(lower: Float64Array, size: number, vector: Float64Array, result: Float64Array): void {
  for (let row = 0; row < size; row++) {
    let sum = vector[row];
    for (let k = 0; k < row; k++) sum -= lower[row * size + k] * result[k];
    result[row] = sum / lower[row * size + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    let sum = result[row];
    for (let k = row + 1; k < size; k++) sum -= lower[k * size + row] * result[k];
    result[row] = sum / lower[row * size + row];
  }
}

/** One entry on the diagonal of the matrix's inverse, given its factor. */
export function inverseDiagonal(lower: Float64Array, size: number, index: number, scratch: Float64Array): number {
  let total = 0;
  for (let row = index; row < size; row++) {
    let sum = row === index ? 1 : 0;
    for (let k = index; k < row; k++) sum -= lower[row * size + k] * scratch[k];
    scratch[row] = sum / lower[row * size + row];
    total += scratch[row] * scratch[row];
  }
  return total;
}

/** Gives vectorᵀ × the matrix's inverse × vector, from its factor. */
export function inverseForm(lower: Float64Array, size: number, vector: Float64Array, scratch: Float64Array): number {
  let total = 0;
  for (let row = 0; row < size; row++) {
    let sum = vector[row];
    for (let k = 0; k < row; k++) sum -= lower[row * size + k] * scratch[k];
    scratch[row] = sum / lower[row * size + row];
    total += scratch[row] * scratch[row];
  }
  return total;
}
