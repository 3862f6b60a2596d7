// Our own tape. Simulated ids and numbers need no quoting, so this is no writer for users' text.
import { formatMonth, type Month } from '../../mortgage/calendar.js';
import type { LoanEvent, LoanReport, LoanTerms } from '../../mortgage/loan.js';

type Cells<T> = Record<string, (source: T) => string | number | null>;

const monthCell = (month: Month | null): string | null => (month === null ? null : formatMonth(month));

const TERMS: Cells<LoanTerms> = {
  pool_id: (terms) => terms.poolId,
  note_rate: (terms) => terms.noteRatePercent,
  original_balance: (terms) => terms.originalBalance,
  term_months: (terms) => terms.termMonths,
  first_payment_month: (terms) => formatMonth(terms.firstPaymentMonth),
  ltv: (terms) => terms.ltvPercent,
  state: (terms) => terms.state,
  credit_score: (terms) => terms.creditScore,
  dti: (terms) => terms.dtiPercent,
  points: (terms) => terms.points,
  low_documentation: ({ lowDocumentation }) =>
    lowDocumentation === null ? null : lowDocumentation ? 'Y' : 'N',
  observed_from_month: (terms) => monthCell(terms.observedFromMonth),
};

const REPORT: Cells<LoanReport> = {
  report_month: (report) => formatMonth(report.month),
  status: (report) => report.status,
  current_balance: (report) => report.currentBalance,
  months_delinquent: (report) => report.monthsDelinquent,
  workout: (report) => report.workout,
  current_rate: (report) => report.noteRatePercent,
  maturity_month: (report) => monthCell(report.maturityMonth),
};

export const TAPE_HEADER = `${['loan_id', ...Object.keys(TERMS), ...Object.keys(REPORT)].join(',')}\n`;

const cellsOf = <T>(columns: Cells<T>, source: T | null): string =>
  Object.values(columns)
    .map((cell) => (source === null ? null : cell(source)))
    .join(',');

/** One loan's events, the first with its terms. Every row repeats them, so that any month cut from the tape stands alone. */
export function tapeRows(events: readonly LoanEvent[]): string {
  const terms = cellsOf(TERMS, events[0].terms);
  return events.map(({ loanId, report }) => `${loanId},${terms},${cellsOf(REPORT, report)}\n`).join('');
}
