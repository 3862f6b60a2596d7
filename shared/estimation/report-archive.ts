import type { Month } from '../mortgage/calendar.js';
import { historyOf, type LoanHistory } from '../mortgage/history.js';
import type { LoanEvent, LoanReport } from '../mortgage/loan.js';
import { addEvent, type LoanRecord } from '../mortgage/record.js';

/** More than any month's number, so that a month and a report's content share one number. */
const MONTHS = 2 ** 15;

/** All that a report says but its month and balances, which no hazard depends on. */
const CONTENT = [
  'status',
  'poolId',
  'noteRatePercent',
  'maturityMonth',
  'monthsDelinquent',
  'workout',
  'creditScore',
  'bankruptcy',
] as const;

/**
 * Holds reports in two numbers each until every one has arrived. Nearly all of them say the same few things, and as
 * objects the tens of millions in a long history would not fit in memory.
 */
export class ReportArchive {
  private readonly contents: LoanReport[] = [];
  private readonly contentIds = new Map<string, number>();
  /** For each report: its content and month, then its revision. */
  private readonly reports = new Map<LoanRecord, number[]>();

  /** Gives the record the event's terms, and keeps the report here. */
  add(record: LoanRecord, event: LoanEvent): void {
    const { report, revision } = event;
    if (event.terms)
      addEvent(record, { ...event, report: null, termsMonth: report?.month ?? event.termsMonth });
    if (!report) return;
    let packed = this.reports.get(record);
    if (!packed) this.reports.set(record, (packed = []));
    packed.push(this.contentIdOf(report, packed.at(-2)) * MONTHS + report.month, revision);
  }

  /** The loan's history, with balances that are only the scheduled ones. Its reports are then let go. */
  takeHistory(record: LoanRecord, asOfMonth: Month): LoanHistory | null {
    const packed = this.reports.get(record) ?? [];
    this.reports.delete(record);
    const whole: LoanRecord = { ...record, reports: [] };
    for (let at = 0; at < packed.length; at += 2) {
      const report = { ...this.contents[Math.floor(packed[at] / MONTHS)], month: packed[at] % MONTHS };
      addEvent(whole, { loanId: record.loanId, revision: packed[at + 1], terms: null, report });
    }
    return historyOf(whole, asOfMonth);
  }

  private contentIdOf(report: LoanReport, previous: number | undefined): number {
    const likely = Math.floor((previous ?? 0) / MONTHS);
    const content = this.contents[likely];
    if (content && CONTENT.every((field) => content[field] === report[field])) return likely;
    const key = JSON.stringify(CONTENT.map((field) => report[field]));
    if (!this.contentIds.has(key)) {
      this.contentIds.set(key, this.contents.length);
      this.contents.push({ ...report, currentBalance: null, deferredBalance: null });
    }
    return this.contentIds.get(key)!;
  }
}
