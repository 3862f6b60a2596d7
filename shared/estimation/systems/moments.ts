// Sums of products of columns, from which every least-squares estimate follows.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { CrossProducts, TILE } from '../cross-products.js';
import { emptyEvaluation, informationMatrix } from '../newton.js';

export type Column = Float64Array;

/** Few enough rows to stay in the processor's cache. */
const CHUNK_ROWS = 512;

/** `X' X`. */
export function crossProductsOf(columns: readonly Column[]): Matrix {
  const [width, rowCount] = [columns.length, columns[0].length];
  const chunk = new Float64Array(Math.ceil(width / TILE) * TILE * CHUNK_ROWS);
  const ones = new Float64Array(CHUNK_ROWS).fill(1);
  const products = new CrossProducts(chunk, CHUNK_ROWS, width);
  for (let from = 0; from < rowCount; from += CHUNK_ROWS) {
    columns.forEach((column, i) => chunk.set(column.subarray(from, from + CHUNK_ROWS), i * CHUNK_ROWS));
    products.add(ones, Math.min(CHUNK_ROWS, rowCount - from));
  }
  const sums = emptyEvaluation(width);
  products.moveTo(sums.information, width, 0);
  return informationMatrix(sums, [...columns.keys()]);
}

/** `X b`. */
export function combination(columns: readonly Column[], coefficients: ArrayLike<number>): Column {
  const sum = new Float64Array(columns[0].length);
  columns.forEach((column, i) => {
    const coefficient = coefficients[i];
    for (let row = 0; row < sum.length; row++) sum[row] += coefficient * column[row];
  });
  return sum;
}

export function product(left: Column, right: Column): Column {
  const result = new Float64Array(left.length);
  for (let row = 0; row < result.length; row++) result[row] = left[row] * right[row];
  return result;
}

/** Of a positive definite matrix, which rounding may have left not quite symmetric. */
export const inverseOf = (matrix: Matrix): Matrix =>
  new CholeskyDecomposition(Matrix.add(matrix, matrix.transpose()).div(2)).solve(Matrix.eye(matrix.rows));
