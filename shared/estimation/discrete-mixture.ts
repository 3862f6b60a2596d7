import { AT_ENTRY, BEFORE_LAST, LAST, type Mixture, SUMS } from './latent-likelihood.js';
import type { Bounds } from './newton.js';
import { type Ending, PeriodLikelihood } from './period.js';

/** A log multiplier or log odds this far from the first group's stands for zero or infinity. */
const LOG_BOUND = 10;

/**
 * Latent groups (Heckman and Singer, 1984). The first is the reference; each other has log odds against it and a log
 * multiplier for each risk, in that order. A loan's log likelihood is `ln sum_g p_g L_g - ln sum_g p_g S_g`, where
 * `S_g` is survival to boarding. The second sum also normalises the odds.
 */
export class DiscreteMixture implements Mixture {
  readonly bounds: Bounds;
  private readonly count: number;
  private readonly period = new PeriodLikelihood();
  /** For each group: the log of its term in the sum, and that log's gradient. */
  private readonly logs: Float64Array;
  private readonly gradients: Float64Array[];
  /** The only inputs in which each group's gradient is not zero. */
  private readonly touched: number[][];
  private readonly mean: Float64Array;
  /** For each group and risk: the multiplier, and the last period's curvature. */
  private readonly multipliers: Float64Array;
  private readonly curvatures: Float64Array;

  constructor(
    private readonly groups: number,
    private readonly risks: number,
  ) {
    this.bounds = Array.from({ length: (groups - 1) * (risks + 1) }, () => [-LOG_BOUND, LOG_BOUND] as const);
    this.count = SUMS * risks + this.bounds.length;
    this.logs = new Float64Array(groups);
    this.gradients = Array.from({ length: groups }, () => new Float64Array(this.count));
    this.touched = this.gradients.map((_, group) => [
      ...Array(SUMS * risks).keys(),
      ...Array.from({ length: group === 0 ? 0 : risks + 1 }, (_, i) => this.oddsInput(group) + i),
    ]);
    this.mean = new Float64Array(this.count);
    this.multipliers = new Float64Array(groups * risks).fill(1);
    this.curvatures = new Float64Array(groups * risks);
  }

  loan(
    inputs: Float64Array,
    endings: readonly Ending[],
    gradient: Float64Array,
    hessian: Float64Array,
  ): number {
    const { groups, risks } = this;
    for (let group = 1; group < groups; group++)
      for (let risk = 0; risk < risks; risk++)
        this.multipliers[group * risks + risk] = Math.exp(inputs[this.oddsInput(group) + 1 + risk]);
    for (let group = 0; group < groups; group++) this.setGroup(group, inputs, endings);
    const history = this.addLogSum(1, inputs, gradient, hessian);
    for (let group = 0; group < groups; group++) this.setGroup(group, inputs, null);
    return history - this.addLogSum(-1, inputs, gradient, hessian);
  }

  private oddsInput(group: number): number {
    return SUMS * this.risks + (group - 1) * (this.risks + 1);
  }

  /** A group's term for the loan's whole history or, with no endings, for its survival to boarding. */
  private setGroup(group: number, inputs: Float64Array, endings: readonly Ending[] | null): void {
    const { risks } = this;
    const gradient = this.gradients[group];
    const odds = this.oddsInput(group);
    let log = group === 0 ? 0 : inputs[odds];
    if (group > 0) gradient[odds] = 1;
    for (let risk = 0; risk < risks; risk++) {
      const multiplier = this.multipliers[group * risks + risk];
      const at = SUMS * risk;
      const survived = multiplier * inputs[at + (endings ? BEFORE_LAST : AT_ENTRY)];
      const last = multiplier * inputs[at + LAST];
      const period = endings && this.period.at(endings[risk], last);
      const slope = period ? period.slope : 0;
      log += (period ? period.value : 0) - survived;
      gradient[at + AT_ENTRY] = period ? 0 : -multiplier;
      gradient[at + BEFORE_LAST] = period ? -multiplier : 0;
      gradient[at + LAST] = slope * multiplier;
      if (group > 0) gradient[odds + 1 + risk] = slope * last - survived;
      this.curvatures[group * risks + risk] = period ? period.curvature : 0;
    }
    this.logs[group] = log;
  }

  /** `ln sum exp(logs)`. Its Hessian is the posterior mean of the groups' plus the posterior covariance of their gradients. */
  private addLogSum(
    sign: number,
    inputs: Float64Array,
    gradient: Float64Array,
    hessian: Float64Array,
  ): number {
    const { logs, groups, count } = this;
    let largest = -Infinity;
    let total = 0;
    for (let group = 0; group < groups; group++) largest = Math.max(largest, logs[group]);
    for (let group = 0; group < groups; group++) total += logs[group] = Math.exp(logs[group] - largest);
    const mean = this.mean.fill(0);
    for (let group = 0; group < groups; group++) {
      const posterior = logs[group] / total;
      const own = this.gradients[group];
      const touched = this.touched[group];
      for (const i of touched) {
        if (own[i] === 0) continue;
        mean[i] += posterior * own[i];
        const scaled = sign * posterior * own[i];
        for (const j of touched) hessian[i * count + j] += scaled * own[j];
      }
      this.addGroupHessian(group, sign * posterior, inputs, hessian);
    }
    for (let i = 0; i < count; i++) {
      const scaled = sign * mean[i];
      if (scaled === 0) continue;
      gradient[i] += scaled;
      for (let j = 0; j < count; j++) hessian[i * count + j] -= scaled * mean[j];
    }
    return largest + Math.log(total);
  }

  private addGroupHessian(group: number, factor: number, inputs: Float64Array, hessian: Float64Array): void {
    const { risks, count } = this;
    const own = this.gradients[group];
    for (let risk = 0; risk < risks; risk++) {
      const last = SUMS * risk + LAST;
      const curvature = this.curvatures[group * risks + risk] * this.multipliers[group * risks + risk] ** 2;
      hessian[last * count + last] += factor * curvature;
      if (group === 0) continue;
      const multiplier = this.oddsInput(group) + 1 + risk;
      hessian[multiplier * count + multiplier] += factor * (own[multiplier] + curvature * inputs[last] ** 2);
      for (let sum = SUMS * risk; sum <= last; sum++) {
        const cross = factor * (own[sum] + (sum === last ? curvature * inputs[last] : 0));
        hessian[sum * count + multiplier] += cross;
        hessian[multiplier * count + sum] += cross;
      }
    }
  }
}
