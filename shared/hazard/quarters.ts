import type { MarketView } from '../market/view.js';
import { scheduledFactor } from '../mortgage/amortization.js';
import { type Quarter, quarterOf } from '../mortgage/calendar.js';
import { lastClosedQuarter, type LoanHistory, openingStanding } from '../mortgage/history.js';
import type { Measurement } from './model.js';
import { callValue, putValue } from './options.js';
import { Surroundings } from './surroundings.js';
import { ROW_LENGTH, SLOT } from './variables.js';

/** The mortgage rate that `call` responds to. */
export function laggedRate(rateLag: number, currentPercent: number, previousPercent: number): number {
  return rateLag === 0 || Number.isNaN(previousPercent)
    ? currentPercent
    : currentPercent + rateLag * (previousPercent - currentPercent);
}

/**
 * The variables of one loan's closed quarters, one row a quarter and unclamped; row 0 holds the first payment.
 * The tracker, the pricer and the estimators all read a history through it. It is a buffer that `fill` reuses.
 */
export class LoanQuarters {
  values = new Float64Array(128 * ROW_LENGTH);
  count = 0;
  firstQuarter: Quarter = 0;
  /** W after the last row. */
  missedOpportunities = 0;
  /** The closed quarter at which the rows stop because it has no mortgage rate. */
  waitingFor: Quarter | null = null;
  fallbacks = 0;
  private firstAge = 0;

  constructor(readonly measurement: Measurement) {}

  /** The loan's age at the end of the quarter before row `index`; -2 to 0 for row 0. */
  ageBefore(index: number): number {
    return this.firstAge + 3 * index;
  }

  /** `through` may lie beyond a live loan's last closed quarter, to take it as alive until then. */
  fill(history: LoanHistory, market: MarketView, through: Quarter = lastClosedQuarter(history)): this {
    const { terms, changes } = history;
    const { rateLag, houseVariance, reference } = this.measurement;
    const surroundings = new Surroundings(terms, market, reference);
    const exitQuarter = history.status === 'active' ? Infinity : quarterOf(history.statusMonth);
    const values = this.reset(terms.firstPaymentMonth, through);
    let standing = openingStanding(terms);
    let previousRate = market.mortgageRatePercent(this.firstQuarter - 1, terms.termMonths);

    for (let quarter = this.firstQuarter, change = 0; quarter <= through; quarter++) {
      const rate = market.mortgageRatePercent(quarter, terms.termMonths);
      if (Number.isNaN(rate)) {
        this.waitingFor = quarter;
        break;
      }
      while (change < changes.length && changes[change].month < 3 * quarter) standing = changes[change++];
      const { noteRatePercent, termMonths } = standing;
      const age = Math.max(this.ageBefore(this.count), 0);
      const loanToValue =
        surroundings.originalBalanceToValue(quarter) * scheduledFactor(noteRatePercent, termMonths, age);
      const row = this.count++ * ROW_LENGTH;
      values[row + SLOT.call] = callValue(
        noteRatePercent,
        laggedRate(rateLag, rate, previousRate),
        termMonths - age,
      );
      values[row + SLOT.missedOpportunities] = this.missedOpportunities;
      values[row + SLOT.put] = putValue(loanToValue, houseVariance, this.count);
      values[row + SLOT.currentLtv] = 100 * loanToValue;
      values[row + SLOT.quarterOfYear] = (quarter % 4) + 1;
      surroundings.writeHeld(values, row, quarter, standing);
      if (isInTheMoney(noteRatePercent, rate) && quarter < exitQuarter) this.missedOpportunities++;
      previousRate = rate;
    }
    this.fallbacks = surroundings.fallbacks;
    return this;
  }

  private reset(firstPaymentMonth: number, through: Quarter): Float64Array {
    this.firstQuarter = quarterOf(firstPaymentMonth);
    this.firstAge = 3 * this.firstQuarter - firstPaymentMonth;
    this.count = this.missedOpportunities = 0;
    this.waitingFor = null;
    const needed = (through - this.firstQuarter + 1) * ROW_LENGTH;
    if (needed > this.values.length) this.values = new Float64Array(2 * needed);
    return this.values;
  }
}

/** Rates are quoted to thousandths, so a gap this small is the rounding of a mean and not an opportunity. */
export const AT_THE_MONEY_PERCENT = 1e-5;

export const isInTheMoney = (noteRatePercent: number, mortgageRatePercent: number): boolean =>
  mortgageRatePercent < noteRatePercent - AT_THE_MONEY_PERCENT;
