import { type Estimate, estimateAt, type FitObserver } from './estimate.js';
import { type HazardFit, parameterNames } from './grouped-hazard.js';
import { AT_ENTRY, BEFORE_LAST, LAST, LatentLikelihood, type Mixture, SUMS } from './latent-likelihood.js';
import { maximize } from './newton.js';
import { type Ending, PeriodLikelihood } from './period.js';
import { EXIT_NOUN, noConvergence } from './problems.js';

export const FRAILTY_VARIANCE = '(frailty variance)';

/** Beyond this nearly every multiplier is 0, and the intercept and variance run off together. */
const LARGEST_VARIANCE = 25;
const VARIANCE = SUMS;
const INPUTS = SUMS + 1;

/** `ln(1 + theta x) / theta`, minus the log of the chance of surviving a summed hazard `x`, and its derivatives. */
class MarginalHazard {
  value = 0;
  x = 0;
  xx = 0;
  xTheta = 0;
  theta = 0;
  thetaTheta = 0;

  at(x: number, theta: number): this {
    const u = theta * x;
    const inverse = 1 / (1 + u);
    // g(u) = ln(1 + u) / u and its derivatives, by series where the closed forms would cancel.
    const small = u < 1e-3;
    const g = u === 0 ? 1 : Math.log1p(u) / u;
    const g1 = small ? -1 / 2 + u * (2 / 3 - u * (3 / 4 - (u * 4) / 5)) : (inverse - g) / u;
    const g2 = small ? 2 / 3 - u * (3 / 2 - (u * 12) / 5) : (-inverse * inverse - 2 * g1) / u;
    this.value = x * g;
    this.x = inverse;
    this.xx = -theta * inverse * inverse;
    this.xTheta = -x * inverse * inverse;
    this.theta = x * x * g1;
    this.thetaTheta = x * x * x * g2;
    return this;
  }

  /** Adds `factor` times the derivatives, where `x` is the sum of inputs `from` to `to`. */
  addTo(gradient: Float64Array, hessian: Float64Array, factor: number, from: number, to: number): void {
    for (let i = from; i <= to; i++) {
      gradient[i] += factor * this.x;
      hessian[i * INPUTS + VARIANCE] += factor * this.xTheta;
      hessian[VARIANCE * INPUTS + i] += factor * this.xTheta;
      for (let j = from; j <= to; j++) hessian[i * INPUTS + j] += factor * this.xx;
    }
    gradient[VARIANCE] += factor * this.theta;
    hessian[VARIANCE * INPUTS + VARIANCE] += factor * this.thetaTheta;
  }
}

/** A gamma multiplier of mean 1 on one risk, integrated out. The risks' multipliers are independent. */
export class GammaMixture implements Mixture {
  readonly bounds = [[0, LARGEST_VARIANCE] as const];
  private readonly atEntry = new MarginalHazard();
  private readonly beforeLast = new MarginalHazard();
  private readonly atEnd = new MarginalHazard();
  private readonly period = new PeriodLikelihood();
  private readonly lastGradient = new Float64Array(INPUTS);

  loan(
    inputs: Float64Array,
    endings: readonly Ending[],
    gradient: Float64Array,
    hessian: Float64Array,
  ): number {
    const theta = inputs[VARIANCE];
    const atEntry = this.atEntry.at(inputs[AT_ENTRY], theta);
    const beforeLast = this.beforeLast.at(inputs[BEFORE_LAST], theta);
    const atEnd = this.atEnd.at(inputs[BEFORE_LAST] + inputs[LAST], theta);
    // The same as atEnd less beforeLast, without the cancellation.
    const rate = inputs[LAST] * beforeLast.x;
    const period = this.period.at(endings[0], theta === 0 ? rate : Math.log1p(theta * rate) / theta);
    atEntry.addTo(gradient, hessian, 1, AT_ENTRY, AT_ENTRY);
    beforeLast.addTo(gradient, hessian, -1 - period.slope, BEFORE_LAST, BEFORE_LAST);
    atEnd.addTo(gradient, hessian, period.slope, BEFORE_LAST, LAST);

    const last = this.lastGradient;
    last[BEFORE_LAST] = atEnd.x - beforeLast.x;
    last[LAST] = atEnd.x;
    last[VARIANCE] = atEnd.theta - beforeLast.theta;
    for (let i = 0; i < INPUTS; i++)
      for (let j = 0; j < INPUTS; j++) hessian[i * INPUTS + j] += period.curvature * last[i] * last[j];
    return atEntry.value - beforeLast.value + period.value;
  }
}

/** Adds a gamma frailty to a fitted equation and refits the two together. */
export function fitFrailty({ regressors, point }: HazardFit, observer: FitObserver): Estimate {
  const { risk } = regressors.regression;
  const what = `The ${EXIT_NOUN[risk]} equation with frailty`;
  const likelihood = new LatentLikelihood([regressors], new GammaMixture());
  const maximum = maximize(likelihood, Float64Array.of(...point, 0.1), {
    maxIterations: 100,
    onIteration: (iteration, value) => observer.progress(what, iteration, value),
  });
  const variance = maximum.point[regressors.width];
  const reporting = {
    names: [...parameterNames(regressors), `${risk}.${FRAILTY_VARIANCE}`],
    valuesAt: (at: Float64Array) => [...regressors.unscaled(at), at[regressors.width]],
  };
  const estimateWith = (free: number[]) =>
    estimateAt(regressors.design, likelihood, { ...maximum, free }, reporting);
  // A variance that stops at 0 is still uncertain, so it keeps its place in the covariance where it can.
  const estimate =
    maximum.converged && (estimateWith([...maximum.point.keys()]) ?? estimateWith(maximum.free));
  if (!estimate || variance === LARGEST_VARIANCE) {
    const mend =
      'These loans cannot tell frailty from the baseline. Use --baseline psa, or --heterogeneity none.';
    throw noConvergence(what, maximum.iterations, mend);
  }
  if (variance === 0)
    observer.warn(`These loans show no ${EXIT_NOUN[risk]} frailty: its variance is at the bound of 0.`);
  return estimate;
}
