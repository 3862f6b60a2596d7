import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from 'ml-matrix';

/** A log likelihood and its derivatives at one point. */
export interface Evaluation {
  value: number;
  gradient: Float64Array;
  /** Minus the Hessian, row after row. Only the lower triangle is read. */
  information: Float64Array;
}

export type Bounds = readonly (readonly [low: number, high: number])[];

export interface Likelihood {
  /** `onLoanScore` is given each loan's own gradient, in a buffer that is reused. */
  evaluate(point: Float64Array, onLoanScore?: (score: Float64Array) => void): Evaluation;
  readonly bounds?: Bounds;
}

export interface Maximum extends Evaluation {
  point: Float64Array;
  /** The last Newton step. Where it is still long at convergence, the maximum lies at infinity. */
  step: Float64Array;
  /** The parameters that are not held at a bound. */
  free: number[];
  converged: boolean;
  iterations: number;
}

export const emptyEvaluation = (size: number): Evaluation => ({
  value: 0,
  gradient: new Float64Array(size),
  information: new Float64Array(size * size),
});

/** The rows and columns `indices` of the information, as a full symmetric matrix. */
export function informationMatrix({ gradient, information }: Evaluation, indices: readonly number[]): Matrix {
  const at = (i: number, j: number) => information[Math.max(i, j) * gradient.length + Math.min(i, j)];
  return new Matrix(indices.map((i) => indices.map((j) => at(i, j))));
}

/** Solves for the Newton step. Where the surface curves the wrong way its curvature is reflected, so steps still climb. */
function ascent(information: Matrix, gradient: Matrix): Matrix {
  const cholesky = new CholeskyDecomposition(information);
  if (cholesky.isPositiveDefinite()) return cholesky.solve(gradient);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(information, {
    assumeSymmetric: true,
  });
  const floor = 1e-12 * Math.max(...realEigenvalues.map(Math.abs), 1);
  const curvatures = realEigenvalues.map((value) => Math.max(Math.abs(value), floor));
  return eigenvectorMatrix.mmul(eigenvectorMatrix.transpose().mmul(gradient).divColumnVector(curvatures));
}

/** A parameter is held when it is at a bound and the gradient, or else the step, would take it beyond. */
function newtonStep(at: Evaluation, point: Float64Array, bounds: Bounds | undefined) {
  const leaves = (i: number, direction: number) =>
    bounds !== undefined && (direction < 0 ? point[i] <= bounds[i][0] : point[i] >= bounds[i][1]);
  let free = [...point.keys()].filter((i) => !leaves(i, at.gradient[i]));
  for (;;) {
    const solved = ascent(informationMatrix(at, free), Matrix.columnVector(free.map((i) => at.gradient[i])));
    const step = new Float64Array(point.length);
    free.forEach((i, place) => (step[i] = solved.get(place, 0)));
    if (!free.some((i) => leaves(i, step[i]))) return { step, free };
    free = free.filter((i) => !leaves(i, step[i]));
  }
}

const moved = (point: Float64Array, step: Float64Array, length: number, bounds?: Bounds): Float64Array =>
  point.map((value, i) =>
    Math.min(Math.max(value + length * step[i], bounds?.[i][0] ?? -Infinity), bounds?.[i][1] ?? Infinity),
  );

/** `g' H^-1 g`, the squared length of the step in standard errors. The step that passes this test is still taken. */
const CONVERGED_DECREMENT = 1e-8;
/** Enough for a step that is known to be harmless, since it leaves an error of about its own square. */
export const SETTLED_DECREMENT = 1e-4;
/** On the scale of a log hazard no useful step is longer, unless the parameters are already larger and running off. */
const LONGEST_STEP = 3;
const MAX_HALVINGS = 30;

const isFinite = ({ value, information }: Evaluation) =>
  Number.isFinite(value) && information.every(Number.isFinite);

function climb(likelihood: Likelihood, point: Float64Array, from: Evaluation, step: Float64Array) {
  // A sum over millions of rows carries rounding that can exceed the gain from a last, short step.
  const floor = from.value - 1e-13 * Math.abs(from.value);
  const longest = Math.max(LONGEST_STEP, Math.max(...point.map(Math.abs)) / 2);
  let length = Math.min(1, longest / Math.max(...step.map(Math.abs)));
  for (let halving = 0; halving < MAX_HALVINGS; halving++, length /= 2) {
    const next = moved(point, step, length, likelihood.bounds);
    const at = likelihood.evaluate(next);
    if (isFinite(at) && at.value >= floor) return { point: next, at };
  }
  return null;
}

export interface NewtonOptions {
  maxIterations: number;
  /** The evaluation at the start, if the caller has it. */
  first?: Evaluation;
  /** A looser decrement at which to stop, where the caller can accept one for this step. */
  tolerance?: (step: Float64Array) => number | undefined;
  onIteration?: (iteration: number, logLikelihood: number) => void;
}

/** Newton's method with step halving, within the likelihood's bounds. */
export function maximize(likelihood: Likelihood, start: Float64Array, options: NewtonOptions): Maximum {
  let [point, at] = [start, options.first ?? likelihood.evaluate(start)];
  if (!isFinite(at))
    return {
      ...at,
      value: -Infinity,
      point,
      step: start.map(() => 0),
      free: [],
      converged: false,
      iterations: 0,
    };
  for (let iterations = 1; ; iterations++) {
    options.onIteration?.(iterations, at.value);
    const { step, free } = newtonStep(at, point, likelihood.bounds);
    const { gradient } = at;
    const decrement = step.reduce((sum, length, i) => sum + length * gradient[i], 0);
    const converged = decrement < (options.tolerance?.(step) ?? CONVERGED_DECREMENT);
    const next = converged || iterations >= options.maxIterations ? null : climb(likelihood, point, at, step);
    if (!next) {
      const isShort = converged && step.every((length) => Math.abs(length) < 0.01);
      const last = isShort && {
        point: moved(point, step, 1, likelihood.bounds),
        value: at.value + decrement / 2,
      };
      return { ...at, point, ...last, step, free, converged, iterations };
    }
    ({ point, at } = next);
  }
}
