// One risk's equation by maximum likelihood for grouped durations, with no unobserved heterogeneity.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import type { Block, Design } from './design.js';
import { ALIASED, type Estimate, estimateAt, type FitObserver } from './estimate.js';
import {
  emptyEvaluation,
  type Evaluation,
  informationMatrix,
  type Likelihood,
  type Maximum,
  maximize,
} from './newton.js';
import { endingFor, PeriodLikelihood } from './period.js';
import { collinearTerm, EXIT_NOUN, noConvergence, separatingTerm } from './problems.js';
import { type Regression, Regressors } from './regressors.js';

export class GroupedLikelihood implements Likelihood {
  /** Each row's derivative, and minus its second derivative, in the log hazard. */
  private readonly scores: Float64Array;
  private readonly curvatures: Float64Array;
  private readonly period = new PeriodLikelihood();

  constructor(private readonly regressors: Regressors) {
    this.scores = new Float64Array(regressors.design.blockRows);
    this.curvatures = new Float64Array(regressors.design.blockRows);
  }

  evaluate(point: Float64Array, onLoanScore?: (score: Float64Array) => void): Evaluation {
    const { regressors, scores } = this;
    const result = emptyEvaluation(regressors.width);
    const loanScore = new Float64Array(regressors.width);
    for (const block of regressors.design.blocks) {
      regressors.load(block, point);
      result.value += this.scoreRows(block);
      regressors.addSums(scores, 0, block.rowCount, result.gradient);
      regressors.crossProducts.add(this.curvatures, block.rowCount);
      if (!onLoanScore) continue;
      for (const { entry, end } of block.spells) {
        regressors.addSums(scores, entry, end, loanScore.fill(0));
        onLoanScore(loanScore);
      }
    }
    regressors.crossProducts.moveTo(result.information, regressors.width, 0);
    return result;
  }

  private scoreRows(block: Block): number {
    const { scores, curvatures } = this;
    const { hazards, design, regression } = this.regressors;
    let value = 0;
    for (const spell of block.spells) {
      const weight = spell.weight / design.meanWeight;
      const last = spell.end - 1;
      for (let row = spell.start; row < spell.entry; row++) scores[row] = curvatures[row] = 0;
      for (let row = spell.entry; row < last; row++) {
        const hazard = weight * hazards[row];
        value -= hazard;
        scores[row] = -hazard;
        curvatures[row] = hazard;
      }
      const h = hazards[last];
      const period = this.period.at(endingFor(regression.risk, spell.endedBy, regression.competing), h);
      value += weight * period.value;
      scores[last] = weight * h * period.slope;
      curvatures[last] = -weight * h * (period.slope + h * period.curvature);
    }
    return value;
  }
}

/** Finds the first column that earlier ones explain, and names those that do. */
function rejectCollinear({ names, regression }: Regressors, at: Evaluation): void {
  const information = informationMatrix(at, [...names.keys()]);
  const pivots = new CholeskyDecomposition(information).lowerTriangularMatrix.diag();
  const aliased = pivots.findIndex((pivot, i) => !(pivot * pivot > 100 * ALIASED * information.get(i, i)));
  if (aliased < 1) return;
  const earlier = new CholeskyDecomposition(information.subMatrix(0, aliased - 1, 0, aliased - 1));
  const loadings = earlier.solve(Matrix.columnVector(information.getColumn(aliased).slice(0, aliased)));
  const partners = names.slice(0, aliased).filter((_, i) => i > 0 && Math.abs(loadings.get(i, 0)) > 1e-3);
  throw collinearTerm(regression.risk, names[aliased], partners.length > 0 ? partners : ['the intercept']);
}

/** The likelihood has stopped rising, yet the next step would still move some row's log hazard this far. */
const RUNAWAY_STEP = 0.01;

function rejectSeparation({ names, scalings, regression }: Regressors, { step }: Maximum): void {
  const moves = scalings.map(({ span }, i) => Math.abs(step[i + 1]) * span);
  const longest = Math.max(...moves);
  if (!(longest > RUNAWAY_STEP)) return;
  // When a set of bands runs off together, losing the first merges it with the band that has no exits.
  throw separatingTerm(regression.risk, names[1 + moves.findIndex((move) => move > 0.9 * longest)]);
}

export interface HazardFit {
  regressors: Regressors;
  /** On the regressors' scale. */
  point: Float64Array;
  estimate: Estimate;
}

export const parameterNames = ({ names, regression }: Regressors): string[] =>
  names.map((name) => `${regression.risk}.${name}`);

/** Throws a `FitError` for a constant, collinear or separating term, and when Newton's method does not settle. */
export function fitGroupedHazard(
  design: Design,
  regression: Regression,
  observer?: FitObserver,
  maxIterations = 100,
): HazardFit {
  const regressors = new Regressors(design, regression);
  const likelihood = new GroupedLikelihood(regressors);
  const what = `The ${EXIT_NOUN[regression.risk]} equation`;
  const start = regressors.start();
  const first = likelihood.evaluate(start);
  rejectCollinear(regressors, first);
  const maximum = maximize(likelihood, start, {
    first,
    maxIterations,
    onIteration: (iteration, value) => observer?.progress(what, iteration, value),
  });
  // Under complete separation the likelihood creeps up to 1 and may use up every iteration on the way.
  if (maximum.converged || maximum.value > -1) rejectSeparation(regressors, maximum);
  const reporting = {
    names: parameterNames(regressors),
    valuesAt: (at: Float64Array) => regressors.unscaled(at),
  };
  const estimate = maximum.converged && estimateAt(design, likelihood, maximum, reporting);
  if (!estimate)
    throw noConvergence(
      what,
      maximum.iterations,
      'Look for extreme values, or fit fewer covariates with --drop.',
    );
  return { regressors, point: maximum.point, estimate };
}
