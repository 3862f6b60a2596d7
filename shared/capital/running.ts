import type { LoanState } from '../hazard/loan-state.js';
import type { Outlook } from '../valuation/projection.js';
import { CapitalAssessor } from './assessor.js';
import { DEFAULT_CAPITAL_RULES } from './basel.js';
import { CapitalTotals } from './totals.js';

/** A streamed pool's capital, kept up to date a loan at a time. It holds nothing for each loan. */
export class RunningCapital {
  readonly totals = new CapitalTotals();
  private readonly assessor: CapitalAssessor;

  /** It starts empty. */
  constructor(outlook: Outlook) {
    this.assessor = new CapitalAssessor(outlook, DEFAULT_CAPITAL_RULES);
  }

  holdsFor(outlook: Outlook): boolean {
    return this.assessor.holdsFor(outlook);
  }

  count(state: LoanState, sign: 1 | -1): void {
    this.totals.add(this.assessor.assess(state), sign);
  }
}
