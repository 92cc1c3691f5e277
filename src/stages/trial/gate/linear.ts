import { CholeskyDecomposition, type Matrix } from "ml-matrix";
import type { Normal } from "../../../support/stats.js";

/** Each variable's mean and variance under the normal with this precision and precision-weighted mean. */
export function marginals(precision: Matrix, shift: readonly number[]): Normal[] {
  const size = shift.length;
  const lower = new CholeskyDecomposition(precision).lowerTriangularMatrix;
  // Only the inverse's diagonal is needed, and solving for all of it would take six times as long.
  const solveFrom = (start: number, right: Float64Array): Float64Array => {
    for (let row = start; row < size; row++) {
      let rest = right[row] ?? 0;
      for (let k = start; k < row; k++) rest -= lower.get(row, k) * (right[k] ?? 0);
      right[row] = rest / lower.get(row, row);
    }
    return right;
  };
  const whitened = solveFrom(0, Float64Array.from(shift));
  const column = new Float64Array(size);
  return shift.map((_, index) => {
    column.fill(0)[index] = 1;
    solveFrom(index, column);
    let mean = 0;
    let variance = 0;
    for (let row = index; row < size; row++) {
      const value = column[row] ?? 0;
      mean += value * (whitened[row] ?? 0);
      variance += value * value;
    }
    return { mean, variance };
  });
}
