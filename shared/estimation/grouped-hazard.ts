// One risk's equation by maximum likelihood for grouped durations, with no unobserved heterogeneity.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { type Block, type Design, exitCount } from './design.js';
import { ALIASED, type Estimate, estimateAt, firstAliased, type FitObserver } from './estimate.js';
import {
  emptyEvaluation,
  type Evaluation,
  informationMatrix,
  type Likelihood,
  type Maximum,
  maximize,
  SETTLED_DECREMENT,
} from './newton.js';
import { endingFor, PeriodLikelihood } from './period.js';
import { collinearTerm, EXIT_NOUN, noConvergence, separatingTerm } from './problems.js';
import { type Regression, Regressors } from './regressors.js';

export class GroupedLikelihood implements Likelihood {
  /** Each row's derivative, and minus its second derivative, in the log hazard. */
  private readonly scores: Float64Array;
  private readonly curvatures: Float64Array;
  private readonly period = new PeriodLikelihood();

  /** `blocks` gives the weight of each block that is used. */
  constructor(
    private readonly regressors: Regressors,
    private readonly blocks = new Map(regressors.design.blocks.map((block) => [block, 1])),
  ) {
    this.scores = new Float64Array(regressors.design.blockRows);
    this.curvatures = new Float64Array(regressors.design.blockRows);
  }

  evaluate(point: Float64Array, onLoanScore?: (score: Float64Array) => void): Evaluation {
    const { regressors, scores } = this;
    const result = emptyEvaluation(regressors.width);
    const loanScore = new Float64Array(regressors.width);
    for (const [block, weight] of this.blocks) {
      regressors.load(block, point);
      result.value += this.scoreRows(block, weight);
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

  private scoreRows(block: Block, blockWeight: number): number {
    const { scores, curvatures } = this;
    const { hazards, design, regression } = this.regressors;
    let value = 0;
    for (const spell of block.spells) {
      const weight = (blockWeight * spell.weight) / design.meanWeight;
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

/** Stricter than at the maximum, so that a term is named before it can spoil the fit. */
const COLLINEAR = 100 * ALIASED;

/** Finds the first column that earlier ones explain, and names those that do. */
export function rejectCollinear({ names, regression }: Regressors, at: Evaluation): void {
  const information = informationMatrix(at, [...names.keys()]);
  const aliased = firstAliased(information, COLLINEAR);
  if (aliased < 1) return;
  const earlier = new CholeskyDecomposition(information.subMatrix(0, aliased - 1, 0, aliased - 1));
  const loadings = earlier.solve(Matrix.columnVector(information.getColumn(aliased).slice(0, aliased)));
  const partners = names.slice(0, aliased).filter((_, i) => i > 0 && Math.abs(loadings.get(i, 0)) > 1e-3);
  throw collinearTerm(regression.risk, names[aliased], partners.length > 0 ? partners : ['the intercept']);
}

/** The likelihood has stopped rising, yet the next step would still move some row's log hazard this far. */
const RUNAWAY_STEP = 0.01;

/** How far a step could move a row's log hazard through each term. */
const movesOf = ({ scalings }: Regressors, step: Float64Array): number[] =>
  scalings.map(({ span }, i) => Math.abs(step[i + 1]) * span);

export function rejectSeparation(regressors: Regressors, { step }: Maximum): void {
  const { names, regression } = regressors;
  const moves = movesOf(regressors, step);
  const longest = Math.max(...moves);
  if (!(longest > RUNAWAY_STEP)) return;
  // When a set of bands runs off together, losing the first merges it with the band that has no exits.
  throw separatingTerm(regression.risk, names[1 + moves.findIndex((move) => move > 0.9 * longest)]);
}

const PILOT_STRIDE = 8;
const PILOT_EXITS_A_PARAMETER = 15;

/** A large sample starts from the fit to an eighth of it, which does the early iterations at an eighth of the cost. */
function startOf(regressors: Regressors, likelihood: Likelihood): { start: Float64Array; first: Evaluation } {
  const { design, regression, width } = regressors;
  const sample = design.blocks.filter((_, i) => i % PILOT_STRIDE === 0);
  if (sample.length > 1 && exitCount(sample, regression.risk) >= PILOT_EXITS_A_PARAMETER * width) {
    // A pilot that had not seen the outliers could give them absurd hazards.
    const outlying = regressors.scalings.flatMap((scaling) => scaling.outlying);
    const blocks = new Map(sample.map((block) => [block, PILOT_STRIDE]));
    for (const block of outlying) blocks.set(block, 1);
    // The pilot's own sampling error is a decrement of several times the stride, so it need not be precise.
    const options = { maxIterations: 10, tolerance: () => PILOT_STRIDE };
    const pilot = maximize(new GroupedLikelihood(regressors, blocks), regressors.start(sample), options);
    const first = pilot.converged && likelihood.evaluate(pilot.point);
    // A pilot that ran off under separation leaves an information that would be mistaken for collinearity.
    if (
      first &&
      first.value > 2 * pilot.value &&
      firstAliased(informationMatrix(first, pilot.free), COLLINEAR) < 0
    )
      return { start: pilot.point, first };
  }
  const start = regressors.start(design.blocks);
  return { start, first: likelihood.evaluate(start) };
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
  const { start, first } = startOf(regressors, likelihood);
  rejectCollinear(regressors, first);
  const isNegligible = (step: Float64Array) =>
    movesOf(regressors, step).every((move) => move < RUNAWAY_STEP / 2);
  const maximum = maximize(likelihood, start, {
    first,
    maxIterations,
    // On a small sample one more evaluation costs nothing.
    tolerance: (step) =>
      design.blocks.length > PILOT_STRIDE && isNegligible(step) ? SETTLED_DECREMENT : undefined,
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
