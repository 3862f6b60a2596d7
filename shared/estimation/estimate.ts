import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import type { Design } from './design.js';
import { informationMatrix, type Likelihood, type Maximum } from './newton.js';

/** Parameters in their own units, named such as `prepay.call`, with their covariance. */
export interface Estimate {
  names: string[];
  values: number[];
  covariance: number[][];
  logLikelihood: number;
  /** Free parameters; fewer than `names` where those are tied together, as shares are. */
  parameterCount: number;
  iterations: number;
}

/** What an estimator says while it works. */
export interface FitObserver {
  warn(message: string): void;
  progress(what: string, iteration: number, logLikelihood: number): void;
}

/** A parameter with less than this share of its information its own is a combination of the others. */
export const ALIASED = 1e-10;

/** The first column that earlier ones explain, given their cross products; -1 if there is none. */
export function firstAliased(products: Matrix, leastShare = ALIASED): number {
  const pivots = new CholeskyDecomposition(products).lowerTriangularMatrix.diag();
  return pivots.findIndex((pivot, i) => !(pivot * pivot > leastShare * products.get(i, i)));
}

/** Null when the information is singular, so that the point is a ridge or a saddle and not a maximum. */
function inverseInformation(maximum: Maximum): Matrix | null {
  const information = informationMatrix(maximum, maximum.free);
  const cholesky = new CholeskyDecomposition(information);
  const pivots = cholesky.lowerTriangularMatrix.diag();
  const regular = pivots.every((pivot, i) => pivot * pivot > ALIASED * information.get(i, i));
  return cholesky.isPositiveDefinite() && regular ? cholesky.solve(Matrix.eye(information.rows)) : null;
}

/** The sandwich `H^-1 (sum of s s') H^-1` over loans' scores, which holds under sample weights (Binder, 1983). */
function robustCovariance(likelihood: Likelihood, { point, free }: Maximum, inverse: Matrix): Matrix {
  const meat = free.map(() => new Float64Array(free.length));
  likelihood.evaluate(point, (score) => {
    for (let i = 0; i < free.length; i++)
      for (let j = 0; j < free.length; j++) meat[i][j] += score[free[i]] * score[free[j]];
  });
  return inverse.mmul(new Matrix(meat)).mmul(inverse);
}

/** How the parameters that are searched over become the ones that are reported. */
export interface Reporting {
  names: string[];
  valuesAt(point: Float64Array): number[];
}

/**
 * Carries a covariance to `valuesAt` by the delta method. Its rows are the `free` parameters of `point`. Central
 * differences are exact for the unscaling of coefficients.
 */
export function carriedCovariance(
  covariance: Matrix,
  valuesAt: Reporting['valuesAt'],
  { point, free }: Pick<Maximum, 'point' | 'free'>,
  step = 1e-4,
): Matrix {
  const jacobian = new Matrix(
    free.map((i) => {
      const [up, down] = [step, -step].map((change) => valuesAt(point.with(i, point[i] + change)));
      return up.map((value, j) => (value - down[j]) / (2 * step));
    }),
  );
  return jacobian.transpose().mmul(covariance).mmul(jacobian);
}

/** In the reported parameters. One held at a bound has no variance. */
export function estimateAt(
  design: Design,
  likelihood: Likelihood,
  maximum: Maximum,
  reporting: Reporting,
): Estimate | null {
  const inverse = inverseInformation(maximum);
  if (!inverse) return null;
  const covariance = design.weighted ? robustCovariance(likelihood, maximum, inverse) : inverse;
  const reported = carriedCovariance(covariance, reporting.valuesAt, maximum);
  return {
    names: reporting.names,
    values: reporting.valuesAt(maximum.point),
    covariance: reported.add(reported.transpose()).div(2).to2DArray(),
    logLikelihood: maximum.value,
    parameterCount: maximum.point.length,
    iterations: maximum.iterations,
  };
}

/** Joins the estimates of likelihoods that share no parameter. */
export function combine(parts: readonly Estimate[]): Estimate {
  const total = (of: (part: Estimate) => number) => parts.reduce((sum, part) => sum + of(part), 0);
  return {
    names: parts.flatMap(({ names }) => names),
    values: parts.flatMap(({ values }) => values),
    covariance: parts.flatMap((part) =>
      part.covariance.map((row) =>
        parts.flatMap((other) => (other === part ? row : other.names.map(() => 0))),
      ),
    ),
    logLikelihood: total((part) => part.logLikelihood),
    parameterCount: total((part) => part.parameterCount),
    iterations: total((part) => part.iterations),
  };
}

export function parameterOf(
  estimate: Pick<Estimate, 'names' | 'values' | 'covariance'>,
  name: string,
): { value: number; standardError: number } {
  const i = estimate.names.indexOf(name);
  if (i < 0) throw new Error(`No parameter ${name} was estimated`);
  return { value: estimate.values[i], standardError: Math.sqrt(Math.max(estimate.covariance[i][i], 0)) };
}

/** Schwarz's criterion, with the number of loans as the sample size, as in Deng and Quigley. */
export const bicOf = (fit: Pick<Estimate, 'logLikelihood' | 'parameterCount'>, design: Design): number =>
  -2 * fit.logLikelihood + fit.parameterCount * Math.log(design.loanCount);
