// Martingale residuals over the held-out quarters: 1 if a loan prepaid, less its summed probability of doing so.
import type { LoanTerms } from '../../mortgage/loan.js';
import { Bands } from './bands.js';

export interface ResidualRow {
  label: string;
  loans: number;
  /** One a model. */
  values: number[];
}

export interface Residuals {
  /** The share of loans in each band of the residual. */
  distribution: ResidualRow[];
  /** The mean residual. A slope across the bands is a trait that the model misses. */
  byCreditScore: ResidualRow[];
  byBalance: ResidualRow[];
  byLtv: ResidualRow[];
}

const RESIDUAL_BANDS = Bands.between([-3, -2.5, -2, -1.5, -1, -0.5, 0, 0.5]);

class MeanByTrait {
  private readonly rows: ResidualRow[];

  constructor(
    private readonly bands: Bands,
    private readonly trait: (terms: LoanTerms) => number | null,
    models: number,
  ) {
    this.rows = bands.labels.map((label) => ({ label, loans: 0, values: new Array<number>(models).fill(0) }));
  }

  add(terms: LoanTerms, weight: number, residuals: readonly number[]): void {
    const value = this.trait(terms);
    if (value === null) return;
    const row = this.rows[this.bands.indexOf(value)];
    row.loans += weight;
    residuals.forEach((residual, model) => (row.values[model] += weight * residual));
  }

  means(): ResidualRow[] {
    return this.rows
      .filter(({ loans }) => loans > 0)
      .map((row) => ({ ...row, values: row.values.map((sum) => sum / row.loans) }));
  }
}

export class ResidualTally {
  private loans = 0;
  private readonly counts: number[][];
  private readonly traits: MeanByTrait[];

  constructor(models: number) {
    this.counts = RESIDUAL_BANDS.labels.map(() => new Array<number>(models).fill(0));
    const thousands = (edge: number) => `${edge / 1000}k`;
    this.traits = [
      new MeanByTrait(Bands.between([620, 660, 700, 740, 780]), (terms) => terms.creditScore, models),
      new MeanByTrait(
        Bands.between([1e5, 1.5e5, 2e5, 3e5, 4e5], thousands),
        (terms) => terms.originalBalance,
        models,
      ),
      new MeanByTrait(Bands.between([60, 75, 80, 90]), (terms) => terms.ltvPercent, models),
    ];
  }

  add(terms: LoanTerms, weight: number, residuals: readonly number[]): void {
    this.loans += weight;
    residuals.forEach((residual, model) => (this.counts[RESIDUAL_BANDS.indexOf(residual)][model] += weight));
    for (const trait of this.traits) trait.add(terms, weight, residuals);
  }

  result(): Residuals {
    const { loans } = this;
    const [byCreditScore, byBalance, byLtv] = this.traits.map((trait) => trait.means());
    const distribution = this.counts.map((counts, band) => ({
      label: RESIDUAL_BANDS.labels[band],
      loans,
      values: counts.map((count) => count / loans),
    }));
    return { distribution, byCreditScore, byBalance, byLtv };
  }
}
