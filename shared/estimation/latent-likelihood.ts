import type { Spell } from './design.js';
import { type Bounds, emptyEvaluation, type Evaluation, type Likelihood } from './newton.js';
import { type Ending, endingFor } from './period.js';
import type { Regressors } from './regressors.js';

/** A loan's hazards for one risk, summed: before it boarded, before its last period, and in its last period. */
export const [AT_ENTRY, BEFORE_LAST, LAST] = [0, 1, 2];
export const SUMS = 3;

/** A distribution of multipliers that stay with a loan for life. */
export interface Mixture {
  /** One for each of its own parameters. */
  readonly bounds: Bounds;
  /**
   * The log likelihood of one loan, given that it survived to boarding. `inputs` holds the three sums of each risk,
   * then the mixture's parameters. The derivatives in them are added to `gradient` and to the whole of `hessian`.
   */
  loan(
    inputs: Float64Array,
    endings: readonly Ending[],
    gradient: Float64Array,
    hessian: Float64Array,
  ): number;
}

/**
 * The likelihood of one or both risks under a mixture. A loan enters it only through its sums of hazards, so the
 * chain rule gives the derivatives: one weighted cross product over rows, and one small outer product a loan.
 * Parameters are each regression's in turn, then the mixture's.
 */
export class LatentLikelihood implements Likelihood {
  readonly bounds: Bounds;
  /** Where each regression's parameters start, and last where the mixture's do. */
  readonly firsts: number[] = [0];
  private readonly inputs: Float64Array;
  private readonly inputGradient: Float64Array;
  private readonly inputHessian: Float64Array;
  /** For each of the three sums, its gradient in the parameters of its own risk. */
  private readonly sumGradients: Float64Array[];
  private readonly rowWeights: Float64Array[];
  private readonly endings: Ending[] = [];
  private readonly score: Float64Array;

  constructor(
    private readonly equations: readonly Regressors[],
    private readonly mixture: Mixture,
    private readonly blocks = equations[0].design.blocks,
  ) {
    for (const { width } of equations) this.firsts.push(this.firsts[this.firsts.length - 1] + width);
    const slopes = this.firsts[equations.length];
    this.bounds = [
      ...Array.from({ length: slopes }, () => [-Infinity, Infinity] as const),
      ...mixture.bounds,
    ];
    this.inputs = new Float64Array(SUMS * equations.length + mixture.bounds.length);
    this.inputGradient = new Float64Array(this.inputs.length);
    this.inputHessian = new Float64Array(this.inputs.length ** 2);
    this.sumGradients = Array.from({ length: SUMS }, () => new Float64Array(slopes));
    this.rowWeights = equations.map(({ design }) => new Float64Array(design.blockRows));
    this.score = new Float64Array(this.bounds.length);
  }

  evaluate(point: Float64Array, onLoanScore?: (score: Float64Array) => void): Evaluation {
    const { equations, firsts, score } = this;
    const { design } = equations[0];
    const result = emptyEvaluation(point.length);
    this.inputs.set(point.subarray(firsts[equations.length]), SUMS * equations.length);
    for (const block of this.blocks) {
      equations.forEach((equation, risk) => equation.load(block, point, firsts[risk]));
      for (const spell of block.spells) {
        const weight = spell.weight / design.meanWeight;
        this.sumHazards(spell);
        const gradient = this.inputGradient.fill(0);
        const hessian = this.inputHessian.fill(0);
        result.value += weight * this.mixture.loan(this.inputs, this.endings, gradient, hessian);
        this.scoreLoan(spell, weight);
        for (let i = 0; i < score.length; i++) result.gradient[i] += score[i];
        onLoanScore?.(score);
        this.addOuterProducts(result.information, weight);
      }
      equations.forEach(({ crossProducts }, risk) =>
        crossProducts.add(this.rowWeights[risk], block.rowCount),
      );
    }
    equations.forEach(({ crossProducts }, risk) =>
      crossProducts.moveTo(result.information, point.length, firsts[risk]),
    );
    return result;
  }

  private sumHazards({ start, entry, end, endedBy }: Spell): void {
    const { equations, firsts, inputs, sumGradients } = this;
    const atEntry = sumGradients[AT_ENTRY].fill(0);
    const beforeLast = sumGradients[BEFORE_LAST].fill(0);
    const last = sumGradients[LAST].fill(0);
    for (let risk = 0; risk < equations.length; risk++) {
      const equation = equations[risk];
      const { hazards, regression } = equation;
      const first = firsts[risk];
      if (entry > start) equation.addSums(hazards, start, entry, atEntry, first);
      equation.addSums(hazards, start, end - 1, beforeLast, first);
      equation.addSums(hazards, end - 1, end, last, first);
      // The intercept's column is all ones, so a sum's derivative in it is the sum itself.
      for (let sum = 0; sum < SUMS; sum++) inputs[SUMS * risk + sum] = sumGradients[sum][first];
      this.endings[risk] = endingFor(regression.risk, endedBy, regression.competing);
    }
  }

  /** Sets the loan's gradient, and the weights of its rows in the information. */
  private scoreLoan({ start, entry, end }: Spell, weight: number): void {
    const { equations, firsts, score, inputGradient, sumGradients } = this;
    for (let risk = 0; risk < equations.length; risk++) {
      const atEntry = weight * inputGradient[SUMS * risk + AT_ENTRY];
      const beforeLast = weight * inputGradient[SUMS * risk + BEFORE_LAST];
      const last = weight * inputGradient[SUMS * risk + LAST];
      for (let i = firsts[risk]; i < firsts[risk + 1]; i++) {
        score[i] =
          atEntry * sumGradients[AT_ENTRY][i] +
          beforeLast * sumGradients[BEFORE_LAST][i] +
          last * sumGradients[LAST][i];
      }
      const { hazards } = equations[risk];
      const rowWeights = this.rowWeights[risk];
      for (let row = start; row < entry; row++) rowWeights[row] = -(atEntry + beforeLast) * hazards[row];
      for (let row = entry; row < end - 1; row++) rowWeights[row] = -beforeLast * hazards[row];
      rowWeights[end - 1] = -last * hazards[end - 1];
    }
    const slopes = firsts[equations.length];
    for (let i = slopes; i < score.length; i++)
      score[i] = weight * inputGradient[SUMS * equations.length + i - slopes];
  }

  /** Subtracts `J' F J` from the lower triangle, with `F` the mixture's Hessian and `J` the inputs' Jacobian. */
  private addOuterProducts(information: Float64Array, weight: number): void {
    const { firsts, inputHessian: f } = this;
    const a = this.sumGradients[AT_ENTRY];
    const b = this.sumGradients[BEFORE_LAST];
    const c = this.sumGradients[LAST];
    const risks = this.equations.length;
    const count = this.inputs.length;
    const size = this.score.length;
    const slopes = firsts[risks];
    for (let risk = 0, i = 0; i < size; i++) {
      if (risk < risks && i === firsts[risk + 1]) risk++;
      const input = SUMS * risk + (i < slopes ? 0 : i - slopes);
      for (let other = 0; other <= risk && other < risks; other++) {
        const at = input * count + SUMS * other;
        const u = weight * this.pulledBack(i, at + AT_ENTRY);
        const v = weight * this.pulledBack(i, at + BEFORE_LAST);
        const w = weight * this.pulledBack(i, at + LAST);
        const to = Math.min(firsts[other + 1], i + 1);
        for (let j = firsts[other]; j < to; j++) information[i * size + j] -= u * a[j] + v * b[j] + w * c[j];
      }
      for (let j = slopes; j <= i; j++)
        information[i * size + j] -= weight * f[input * count + SUMS * risks + j - slopes];
    }
  }

  /** An entry of `J' F` in parameter `i`'s row; `at` is that column in the row of the parameter's first input. */
  private pulledBack(i: number, at: number): number {
    const { inputHessian: f, sumGradients } = this;
    if (i >= sumGradients[0].length) return f[at];
    const count = this.inputs.length;
    return (
      sumGradients[0][i] * f[at] + sumGradients[1][i] * f[at + count] + sumGradients[2][i] * f[at + 2 * count]
    );
  }
}
