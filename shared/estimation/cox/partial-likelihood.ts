// Cox's (1972) partial likelihood, with a loan's age in periods as its clock.
import type { Block, Spell } from '../design.js';
import { type Bounds, emptyEvaluation, type Evaluation, type Likelihood } from '../newton.js';
import type { Regressors } from '../regressors.js';
import { RiskSet, type Ties } from './risk-sets.js';

/**
 * Each row lies in exactly one risk set, so an evaluation is two passes over the rows and needs no sorting. Late entry
 * and gaps are rows that are not there. The regressors' intercept cancels, and is held at 0.
 */
export class PartialLikelihood implements Likelihood {
  readonly bounds: Bounds;
  /** By age in periods, as of the last evaluation. */
  riskSets: RiskSet[] = [];
  /** Each loan's exits less its summed hazard, in the design's order, as of the last evaluation. */
  readonly residuals: Float64Array;
  /** For each row of a block: its weighted martingale residual, and its weighted expected exits. */
  private readonly scores: Float64Array;
  private readonly expected: Float64Array;

  constructor(
    private readonly regressors: Regressors,
    private readonly ties: Ties,
  ) {
    const { design, names } = regressors;
    this.bounds = names.map((_, i) => (i === 0 ? [0, 0] : [-Infinity, Infinity]));
    this.residuals = new Float64Array(design.loanCount);
    this.scores = new Float64Array(design.blockRows);
    this.expected = new Float64Array(design.blockRows);
  }

  evaluate(point: Float64Array, onLoanScore?: (score: Float64Array) => void): Evaluation {
    const { regressors } = this;
    const { width, design } = regressors;
    const result = emptyEvaluation(width);
    const oldest = design.blocks.reduce((age, { oldestAge }) => Math.max(age, oldestAge), 0);
    this.riskSets = Array.from({ length: this.periodOf(oldest) + 1 }, () => new RiskSet(width));
    for (const block of design.blocks) {
      regressors.load(block, point);
      result.value += this.gather(block);
    }
    for (const set of this.riskSets) set.close(this.ties, result);
    let loan = 0;
    for (const block of design.blocks) {
      regressors.load(block, point);
      for (const spell of block.spells) this.residuals[loan++] = this.scoreRows(block, spell);
      regressors.addSums(this.scores, 0, block.rowCount, result.gradient);
      regressors.crossProducts.add(this.expected, block.rowCount);
      if (onLoanScore) for (const spell of block.spells) onLoanScore(this.loanScore(block, spell));
    }
    regressors.crossProducts.moveTo(result.information, width, 0);
    return result;
  }

  /** A loan's first quarter starts at an age of -2 to 0 months. */
  private periodOf(ageBefore: number): number {
    const { periodMonths } = this.regressors.design;
    return ageBefore <= 0 ? 0 : ((ageBefore + periodMonths - 1) / periodMonths) | 0;
  }

  private exitRowOf({ endedBy, end }: Spell): number {
    return endedBy === this.regressors.regression.risk ? end - 1 : -1;
  }

  /** Adds the block's rows to their risk sets, and answers the exits' own share of the log likelihood. */
  private gather({ spells, ageBefore }: Block): number {
    const { regressors, riskSets, expected: risks } = this;
    const { hazards, design } = regressors;
    let value = 0;
    for (const spell of spells) {
      const weight = spell.weight / design.meanWeight;
      const exitRow = this.exitRowOf(spell);
      for (let row = spell.entry; row < spell.end; row++) {
        const set = riskSets[this.periodOf(ageBefore[row])];
        risks[row] = weight * hazards[row];
        set.loans++;
        regressors.addSums(risks, row, row + 1, set.all);
        if (row !== exitRow) continue;
        set.exits++;
        set.exitWeight += weight;
        regressors.addSums(risks, row, row + 1, set.leaving);
        value += weight * Math.log(hazards[row]);
      }
    }
    return value;
  }

  /** Answers the loan's martingale residual. */
  private scoreRows({ ageBefore }: Block, spell: Spell): number {
    const { scores, expected, riskSets } = this;
    const { hazards, design } = this.regressors;
    const weight = spell.weight / design.meanWeight;
    const exitRow = this.exitRowOf(spell);
    let total = 0;
    for (let row = spell.start; row < spell.entry; row++) scores[row] = expected[row] = 0;
    for (let row = spell.entry; row < spell.end; row++) {
      const set = riskSets[this.periodOf(ageBefore[row])];
      const hazard = hazards[row] * (row === exitRow ? set.exitHazard : set.hazard);
      const residual = (row === exitRow ? 1 : 0) - hazard;
      expected[row] = weight * hazard;
      scores[row] = weight * residual;
      total += residual;
    }
    return total;
  }

  /** Lin and Wei's (1989) score residual, summed over the loan. */
  private loanScore({ ageBefore }: Block, spell: Spell): Float64Array {
    const { hazards, design, width } = this.regressors;
    const weight = spell.weight / design.meanWeight;
    const exitRow = this.exitRowOf(spell);
    const score = new Float64Array(width);
    this.regressors.addSums(this.scores, spell.entry, spell.end, score);
    for (let row = spell.entry; row < spell.end; row++) {
      const set = this.riskSets[this.periodOf(ageBefore[row])];
      set.centre(score, weight * hazards[row], row === exitRow ? weight : 0);
    }
    return score;
  }
}
