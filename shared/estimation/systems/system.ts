// Linear equations fitted together: Zellner's (1962) SUR, and Zellner and Theil's (1962) three-stage least squares.
import { Matrix } from 'ml-matrix';
import { firstAliased } from '../estimate.js';
import { FitError } from '../problems.js';
import { type Column, combination, crossProductsOf, inverseOf, product } from './moments.js';

export interface SystemEquation {
  name: string;
  response: Column;
  /** A column of ones is not added. */
  regressors: ReadonlyMap<string, Column>;
}

export interface SystemOptions {
  /** With these, SUR becomes 3SLS and OLS becomes 2SLS. */
  instruments?: ReadonlyMap<string, Column>;
  /** Fits each equation alone: OLS or 2SLS. */
  separate?: boolean;
  /** Divides residual products by `sqrt((T - k_i)(T - k_j))`, and not by the `T` observations. */
  correctDegreesOfFreedom?: boolean;
}

export interface SystemFit {
  /** Such as `demand.price`, equation after equation. */
  names: string[];
  values: number[];
  covariance: number[][];
  /** White's (1980) sandwich, which lets the errors' covariance differ between observations. */
  robustCovariance(): number[][];
  /** Of the equations' errors, from their separate fits. */
  residualCovariance: number[][];
}

const columnsOf = ({ regressors }: SystemEquation): Column[] => [...regressors.values()];
const range = (from: number, count: number): number[] => Array.from({ length: count }, (_, i) => from + i);

function checkSizes(equations: readonly SystemEquation[], { instruments }: SystemOptions): void {
  const rowCount = equations[0].response.length;
  for (const { name, response, regressors } of equations) {
    if (
      [response, ...regressors.values(), ...(instruments?.values() ?? [])].some(
        ({ length }) => length !== rowCount,
      )
    )
      throw new FitError(
        'too-few-events',
        `The columns of the ${name} equation differ in length.`,
        'Give each one value an observation.',
      );
    if (rowCount <= Math.max(regressors.size, instruments?.size ?? 0))
      throw new FitError(
        'too-few-events',
        `The ${name} equation has ${regressors.size} terms and only ${rowCount} observations.`,
        'Add observations.',
      );
  }
}

/** The first stage: each regressor replaced by its fit on the instruments. */
function instrumented(equation: SystemEquation, instruments: ReadonlyMap<string, Column>): Column[] {
  const z = [...instruments.values()];
  const own = range(0, z.length);
  return columnsOf(equation).map((column) => {
    if (z.includes(column)) return column;
    const products = crossProductsOf([...z, column]);
    const aliased = [...instruments.keys()][firstAliased(products.selection(own, own))];
    if (aliased !== undefined)
      throw new FitError(
        'collinear',
        `The instrument ${aliased} is collinear with earlier ones.`,
        'Leave it out.',
        aliased,
      );
    return combination(
      z,
      inverseOf(products.selection(own, own))
        .mmul(products.selection(own, [z.length]))
        .to1DArray(),
    );
  });
}

function checkIdentified(
  { name, regressors }: SystemEquation,
  products: Matrix,
  isInstrumented: boolean,
): void {
  const term = [...regressors.keys()][firstAliased(products)];
  if (term === undefined) return;
  if (!isInstrumented)
    throw new FitError(
      'collinear',
      `In the ${name} equation, ${term} is collinear with earlier terms.`,
      'Leave it out.',
      term,
    );
  throw new FitError(
    'collinear',
    `The ${name} equation is not identified: no instrument moves ${term} apart from the earlier terms.`,
    'Each endogenous term needs an instrument that the equation leaves out.',
  );
}

/** The equations' regressors side by side, as the estimator sees them. */
class Stacked {
  private readonly columns: Column[];
  /** The equation of each column. */
  private readonly owners: number[];
  /** Of the columns, and then the responses. */
  private readonly products: Matrix;

  constructor(
    private readonly equations: readonly SystemEquation[],
    instruments: SystemOptions['instruments'],
  ) {
    this.columns = equations.flatMap((equation) =>
      instruments ? instrumented(equation, instruments) : columnsOf(equation),
    );
    this.owners = equations.flatMap((equation, e) => columnsOf(equation).map(() => e));
    this.products = crossProductsOf([...this.columns, ...equations.map(({ response }) => response)]);
    equations.forEach((equation, e) => {
      const own = range(this.owners.indexOf(e), equation.regressors.size);
      checkIdentified(equation, this.products.selection(own, own), instruments !== undefined);
    });
  }

  /** `(X' (P x I) X)^-1 X' (P x I) y`, for the errors' precision `P`. */
  solve(precision: Matrix): { values: number[]; covariance: Matrix } {
    const { owners, products, equations } = this;
    const normal = owners.map((e, i) => owners.map((f, j) => precision.get(e, f) * products.get(i, j)));
    const right = owners.map((e, i) =>
      equations.reduce((sum, _, f) => sum + precision.get(e, f) * products.get(i, owners.length + f), 0),
    );
    const covariance = inverseOf(new Matrix(normal));
    return { values: covariance.mmul(Matrix.columnVector(right)).to1DArray(), covariance };
  }

  /** From the regressors themselves, and not their first-stage fits. */
  residuals(values: readonly number[]): Column[] {
    return this.equations.map((equation, e) => {
      const own = values.filter((_, i) => this.owners[i] === e);
      return combination([equation.response, ...columnsOf(equation)], [1, ...own.map((value) => -value)]);
    });
  }

  /** The sum over observations of each one's score times its transpose. */
  scoreProducts(values: readonly number[], precision: Matrix): Matrix {
    const residuals = this.residuals(values);
    const weighted = residuals.map((_, e) => combination(residuals, precision.getRow(e)));
    return crossProductsOf(this.columns.map((column, i) => product(column, weighted[this.owners[i]])));
  }
}

/** SUR, unless the options say otherwise. Throws a `FitError` for a system that is collinear or not identified. */
export function fitSystem(equations: readonly SystemEquation[], options: SystemOptions = {}): SystemFit {
  checkSizes(equations, options);
  const stacked = new Stacked(equations, options.instruments);
  const first = stacked.solve(Matrix.eye(equations.length));
  const roots = equations.map(({ response, regressors }) =>
    Math.sqrt(response.length - (options.correctDegreesOfFreedom ? regressors.size : 0)),
  );
  const errors = crossProductsOf(stacked.residuals(first.values)).divRowVector(roots).divColumnVector(roots);
  const used = options.separate ? Matrix.diag(errors.diag()) : errors;
  const exact = equations[firstAliased(used)];
  if (exact)
    throw new FitError(
      'collinear',
      `The errors of the ${exact.name} equation are 0, or follow from those of the others.`,
      'Leave that equation out.',
    );
  const precision = inverseOf(used);
  const { values, covariance } = stacked.solve(precision);
  return {
    names: equations.flatMap(({ name, regressors }) =>
      [...regressors.keys()].map((term) => `${name}.${term}`),
    ),
    values,
    covariance: covariance.to2DArray(),
    robustCovariance: () =>
      covariance.mmul(stacked.scoreProducts(values, precision)).mmul(covariance).to2DArray(),
    residualCovariance: errors.to2DArray(),
  };
}
