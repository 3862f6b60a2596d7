// The loans at risk at one age, and that age's term of the partial likelihood.
import type { Evaluation } from '../newton.js';

export const TIES = ['efron', 'breslow'] as const;
export type Ties = (typeof TIES)[number];

/**
 * With `r = weight x exp(beta . x)` and `d` tied exits, exit `k = 0..d-1` is set against the sum of `r` over the set
 * less `f` times its sum over those that exit. `f` is 0 for Breslow (1974) and `k / d` for Efron (1977). Each exit
 * carries the exits' mean weight (Therneau and Grambsch, 2000, section 7.3).
 */
export class RiskSet {
  loans = 0;
  exits = 0;
  exitWeight = 0;
  /** Sums of `r x` over all loans and over those that exit. The first `x` is 1. */
  readonly all: Float64Array;
  readonly leaving: Float64Array;

  /** The baseline hazard, and the part of it that a loan bears if it is one of the exits. */
  hazard = 0;
  exitHazard = 0;
  /** Sums over the exits of `1, f, f^2`, each times the mean weight over the squared denominator. */
  private plain = 0;
  private once = 0;
  private twice = 0;

  constructor(width: number) {
    this.all = new Float64Array(width);
    this.leaving = new Float64Array(width);
  }

  /** Once every loan is in: works out the hazards, and adds the terms that belong to no single loan. */
  close(ties: Ties, result: Evaluation): void {
    const { all, leaving, exits } = this;
    const weight = this.exitWeight / exits;
    for (let k = 0; k < exits; k++) {
      const f = ties === 'efron' ? k / exits : 0;
      const denominator = all[0] - f * leaving[0];
      const hazard = weight / denominator;
      result.value -= weight * Math.log(denominator);
      this.hazard += hazard;
      this.exitHazard += (1 - f) * hazard;
      this.plain += hazard / denominator;
      this.once += (f * hazard) / denominator;
      this.twice += (f * f * hazard) / denominator;
    }
    for (let i = 0; i < all.length; i++)
      for (let j = 0; j <= i; j++)
        result.information[i * all.length + j] -=
          this.plain * all[i] * all[j] -
          this.once * (all[i] * leaving[j] + leaving[i] * all[j]) +
          this.twice * leaving[i] * leaving[j];
  }

  /** Turns a row's `residual x` into its score residual, which measures `x` from the mean of the set. */
  centre(score: Float64Array, risk: number, exitWeight: number): void {
    if (this.exits === 0) return;
    const { all, leaving, plain, once, twice } = this;
    const share = exitWeight / this.exitWeight;
    const [ofAll, ofLeaving] =
      exitWeight > 0
        ? [
            risk * (plain - once) - share * this.hazard,
            risk * (twice - once) + share * (this.hazard - this.exitHazard),
          ]
        : [risk * plain, -risk * once];
    for (let i = 0; i < score.length; i++) score[i] += ofAll * all[i] + ofLeaving * leaving[i];
  }
}
