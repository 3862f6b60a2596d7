// Hansen's (1996) test for one more threshold: the largest heteroskedasticity-robust LM statistic over the candidates,
// against the same statistic on the null model's residuals times random multipliers, with the regressors held fixed.
import { inverse, Matrix } from 'ml-matrix';
import { quadraticForm } from './segments.js';

export interface ThresholdTest {
  supLm: number;
  pValue: number;
}

/** The LM statistic of some added columns, which have had the null model's taken out of them. */
function scoreStatistic(
  added: Float64Array,
  residuals: Float64Array,
  score: Float64Array,
  variance: Float64Array,
): number {
  const size = score.length;
  score.fill(0);
  variance.fill(0);
  for (let row = 0; row < residuals.length; row++) {
    const residual = residuals[row];
    for (let i = 0; i < size; i++) {
      const term = added[row * size + i] * residual;
      score[i] += term;
      for (let j = 0; j <= i; j++) variance[i * size + j] += term * added[row * size + j] * residual;
    }
  }
  return quadraticForm(variance, score);
}

/** `nullRows` are the null model's regressors. Each candidate is the columns that one more threshold would add. */
export function testThreshold(
  y: readonly number[],
  nullRows: number[][],
  candidates: readonly number[][][],
  draws: number,
  multiplier: () => number,
): ThresholdTest {
  const design = new Matrix(nullRows);
  const projector = inverse(design, true);
  const unexplained = (columns: Matrix) =>
    Float64Array.from(Matrix.sub(columns, design.mmul(projector.mmul(columns))).to1DArray());
  const added = candidates.map((rows) => unexplained(new Matrix(rows)));
  const size = candidates[0][0].length;
  const [score, variance] = [new Float64Array(size), new Float64Array(size * size)];
  const supOf = (residuals: Float64Array) =>
    added.reduce(
      (largest, columns) => Math.max(largest, scoreStatistic(columns, residuals, score, variance) || 0),
      0,
    );

  const residuals = unexplained(Matrix.columnVector([...y]));
  const supLm = supOf(residuals);
  let asLarge = 0;
  for (let draw = 0; draw < draws; draw++) {
    const redrawn = Matrix.columnVector(Array.from(residuals, (residual) => residual * multiplier()));
    if (supOf(unexplained(redrawn)) >= supLm) asLarge++;
  }
  return { supLm, pValue: (asLarge + 1) / (draws + 1) };
}
