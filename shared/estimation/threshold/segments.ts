// Least squares on runs of consecutive rows, once the rows are in order of the threshold variable.
import { inverse, Matrix } from 'ml-matrix';

/** Below this share of its own size, what is left of a column is rounding. */
const COLLINEAR = 1e-9;

/** `v' A^-1 v` by elimination, for a symmetric A of which only the lower triangle is read; NaN if A is singular. Both are spoilt. */
export function quadraticForm(matrix: Float64Array, vector: Float64Array): number {
  const size = vector.length;
  let largest = 0;
  for (let i = 0; i < size; i++) largest = Math.max(largest, matrix[i * size + i]);
  let form = 0;
  for (let pivot = 0; pivot < size; pivot++) {
    const diagonal = matrix[pivot * size + pivot];
    if (!(diagonal > COLLINEAR * largest)) return NaN;
    form += vector[pivot] ** 2 / diagonal;
    for (let i = pivot + 1; i < size; i++) {
      const ratio = matrix[i * size + pivot] / diagonal;
      vector[i] -= ratio * vector[pivot];
      for (let j = pivot + 1; j <= i; j++) matrix[i * size + j] -= ratio * matrix[j * size + pivot];
    }
  }
  return form;
}

export const meanOf = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export function deviationOf(values: readonly number[]): number {
  const mean = meanOf(values);
  return Math.sqrt(meanOf(values.map((value) => (value - mean) ** 2)));
}

/** A constant, and each column centred and scaled. No fit or test depends on that, and it keeps them well conditioned. */
export function standardised(rows: readonly (readonly number[])[]): number[][] {
  const columns = rows[0].map((_, j) => rows.map((row) => row[j]));
  const [means, deviations] = [columns.map(meanOf), columns.map(deviationOf)];
  return rows.map((row) => [1, ...row.map((value, j) => (value - means[j]) / deviations[j])]);
}

/** The squared errors of a regression on any run of rows, from running sums of cross products. */
export class Segments {
  private readonly sums: { xx: Float64Array; xy: Float64Array; yy: number }[];

  constructor(x: readonly (readonly number[])[], y: readonly number[]) {
    const [size, mean] = [x[0].length, meanOf(y)];
    this.sums = [{ xx: new Float64Array(size * size), xy: new Float64Array(size), yy: 0 }];
    x.forEach((row, i) => {
      const [{ xx, xy, yy }, value] = [this.sums[i], y[i] - mean];
      this.sums.push({
        xx: xx.map((sum, at) => sum + row[Math.floor(at / size)] * row[at % size]),
        xy: xy.map((sum, j) => sum + row[j] * value),
        yy: yy + value ** 2,
      });
    });
  }

  /** Of rows `from` up to but not `to`; NaN if they do not determine the coefficients. */
  squaredErrors(from: number, to: number): number {
    const [start, end] = [this.sums[from], this.sums[to]];
    const explained = quadraticForm(
      end.xx.map((sum, at) => sum - start.xx[at]),
      end.xy.map((sum, at) => sum - start.xy[at]),
    );
    return Math.max(end.yy - start.yy - explained, 0);
  }
}

export interface LineFit {
  /** The constant, then one for each regressor. */
  coefficients: number[];
  /** White's, which allow for unequal variances. */
  standardErrors: number[];
  residuals: number[];
}

export function fitLine(rows: readonly (readonly number[])[], y: readonly number[]): LineFit {
  const x = new Matrix(rows.map((row) => [1, ...row]));
  const projector = inverse(x, true);
  const coefficients = projector.mmul(Matrix.columnVector([...y]));
  const fitted = x.mmul(coefficients).to1DArray();
  const residuals = y.map((value, i) => value - fitted[i]);
  const standardErrors = projector
    .to2DArray()
    .map((weights) => Math.sqrt(weights.reduce((sum, weight, i) => sum + (weight * residuals[i]) ** 2, 0)));
  return { coefficients: coefficients.to1DArray(), standardErrors, residuals };
}
