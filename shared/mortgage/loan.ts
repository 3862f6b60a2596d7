import type { Month } from './calendar.js';

export const LOAN_STATUSES = ['active', 'prepaid', 'defaulted', 'matured', 'removed'] as const;
export type LoanStatus = (typeof LOAN_STATUSES)[number];

export const WORKOUTS = ['forbearance', 'foreclosure', 'reo'] as const;
/** Where a live loan stands outside normal collection. `reo`: the lender owns the house and has yet to sell it. */
export type Workout = (typeof WORKOUTS)[number];

export const MAX_TERM_MONTHS = 720;

/** A fixed-rate, level-payment first lien as it was made. Null is "not known". */
export interface LoanTerms {
  poolId: string;
  noteRatePercent: number;
  originalBalance: number;
  termMonths: number;
  firstPaymentMonth: Month;
  ltvPercent: number | null;
  /** Two-letter postal code. */
  state: string | null;
  creditScore: number | null;
  dtiPercent: number | null;
  /** Discount points paid at closing, in percent of the balance. */
  points: number | null;
  lowDocumentation: boolean | null;
  /**
   * The month from which the source would have shown this loan ending, when that is before its first report,
   * as in a tape of one outcome a loan. It starts the loan's time at risk.
   */
  observedFromMonth: Month | null;
}

/** What a servicer says of a loan at the end of one month. Null is "not stated". */
export interface LoanReport {
  month: Month;
  status: LoanStatus;
  /** The pool from this month on. */
  poolId: string | null;
  /** Unpaid principal, the deferred part included. Null when blank or masked. */
  currentBalance: number | null;
  /** The part of the balance that bears no interest and is due when the loan ends. */
  deferredBalance: number | null;
  noteRatePercent: number | null;
  /** The month of the last scheduled payment, which a modification can move. */
  maturityMonth: Month | null;
  monthsDelinquent: number | null;
  workout: Workout | null;
  creditScore: number | null;
  bankruptcy: boolean | null;
}

/** One row of input: a loan's terms, a report on it, or both. */
export interface LoanEvent {
  loanId: string;
  /** Of two statements about the same thing, the higher revision holds, whichever arrives first. */
  revision: number;
  terms: LoanTerms | null;
  report: LoanReport | null;
  /** The month for which the terms are stated, when no report says so. Absent for an origination record. */
  termsMonth?: Month | null;
}

export const maturityMonthOf = (terms: LoanTerms): Month => terms.firstPaymentMonth + terms.termMonths - 1;
