import { FIRST_YEAR, formatMonth, LAST_YEAR, type Month, monthOf } from './calendar.js';
import {
  LOAN_STATUSES,
  type LoanEvent,
  type LoanReport,
  type LoanTerms,
  MAX_TERM_MONTHS,
  WORKOUTS,
} from './loan.js';
import { STATE_NAMES } from './states.js';

const MAX_ID_LENGTH = 128;
const MAX_BALANCE = 1e10;
const MAX_NOTE_RATE_PERCENT = 30;
const [FIRST_MONTH, LAST_MONTH] = [monthOf(FIRST_YEAR, 1), monthOf(LAST_YEAR, 12)];

/** A loan on a house still being built can be reported this long before its first payment. */
const MAX_MONTHS_BEFORE_FIRST_PAYMENT = 36;

/** NaN fails every comparison, so it is out of every range. */
function outside(name: string, value: number | null, low: number, high: number): string | null {
  if (value === null || (value >= low && value <= high)) return null;
  return `The ${name} is ${value}. Expected a number from ${low} to ${high}.`;
}

function notWhole(name: string, value: number | null, low: number, high: number): string | null {
  if (value === null || (Number.isInteger(value) && value >= low && value <= high)) return null;
  return `The ${name} is ${value}. Expected a whole number from ${low} to ${high}.`;
}

function notMonth(name: string, month: Month | null): string | null {
  if (month === null || (Number.isInteger(month) && month >= FIRST_MONTH && month <= LAST_MONTH)) return null;
  return `The ${name} is not a month from ${FIRST_YEAR} to ${LAST_YEAR}.`;
}

function notId(name: string, id: string | null): string | null {
  if (id === null || (id.length > 0 && id.length <= MAX_ID_LENGTH)) return null;
  return `The ${name} has ${id.length} characters. Expected 1 to ${MAX_ID_LENGTH}.`;
}

function notAmong(name: string, value: string | null, allowed: readonly string[]): string | null {
  if (value === null || allowed.includes(value)) return null;
  return `The ${name} is "${value.slice(0, 40)}". Expected one of ${allowed.join(', ')}.`;
}

export const problemWithRevision = (revision: number): string | null =>
  notWhole('revision', revision, 0, Number.MAX_SAFE_INTEGER);

export function problemWithState(state: string | null): string | null {
  if (state === null || STATE_NAMES.has(state)) return null;
  return `"${state.slice(0, 40)}" is not a state. Expected a postal code in capitals, such as OH.`;
}

function problemWithTerms(terms: LoanTerms): string | null {
  return (
    notId('pool id', terms.poolId) ??
    outside('note rate in percent', terms.noteRatePercent, 0, MAX_NOTE_RATE_PERCENT) ??
    outside('original balance', terms.originalBalance, 0.01, MAX_BALANCE) ??
    notWhole('term in months', terms.termMonths, 1, MAX_TERM_MONTHS) ??
    notMonth('first payment month', terms.firstPaymentMonth) ??
    outside('LTV in percent', terms.ltvPercent, 1, 998) ??
    problemWithState(terms.state) ??
    notWhole('credit score', terms.creditScore, 300, 900) ??
    outside('debt-to-income ratio in percent', terms.dtiPercent, 0, 200) ??
    outside('number of points', terms.points, -20, 20) ??
    notMonth('first month observed', terms.observedFromMonth)
  );
}

function problemWithReport(report: LoanReport): string | null {
  return (
    notMonth('report month', report.month) ??
    notAmong('status', report.status, LOAN_STATUSES) ??
    notId('pool id', report.poolId) ??
    outside('current balance', report.currentBalance, 0, MAX_BALANCE) ??
    outside('deferred balance', report.deferredBalance, 0, MAX_BALANCE) ??
    outside('current rate in percent', report.noteRatePercent, 0, MAX_NOTE_RATE_PERCENT) ??
    notMonth('maturity month', report.maturityMonth) ??
    notWhole('number of months delinquent', report.monthsDelinquent, 0, MAX_TERM_MONTHS) ??
    notAmong('workout', report.workout, WORKOUTS) ??
    notWhole('credit score', report.creditScore, 300, 900) ??
    tooFarOff(report.maturityMonth, report.month)
  );
}

function tooFarOff(maturityMonth: Month | null, from: Month): string | null {
  if (maturityMonth === null || maturityMonth - from <= MAX_TERM_MONTHS + MAX_MONTHS_BEFORE_FIRST_PAYMENT)
    return null;
  return `The maturity month ${formatMonth(maturityMonth)} is more than ${MAX_TERM_MONTHS} months away. Check the date.`;
}

function reportedTooEarly({ firstPaymentMonth }: LoanTerms, { month }: LoanReport): string | null {
  if (firstPaymentMonth - month <= MAX_MONTHS_BEFORE_FIRST_PAYMENT) return null;
  return `The report for ${formatMonth(month)} is years before the first payment in ${formatMonth(firstPaymentMonth)}. Check both dates.`;
}

/** Why the event cannot be used, as whole sentences; null if it can. */
export function problemWithLoanEvent({ loanId, revision, terms, report }: LoanEvent): string | null {
  if (!terms && !report) return 'The event has neither terms nor a report. Expected at least one.';
  return (
    notId('loan id', loanId) ??
    problemWithRevision(revision) ??
    (terms && problemWithTerms(terms)) ??
    (report && problemWithReport(report)) ??
    (terms && report && reportedTooEarly(terms, report))
  );
}
