// How far loans have reported. A month's tape comes after the month, so being a little behind the market is normal.
import type { Pool } from '../../../api-types.js';
import { completeness, weightedMean } from './numbers.js';
import { monthsBetween } from './times.js';

/** A tape for one month is usually in by the end of the second month after it. */
const USUAL_MONTHS_BEHIND = 2;

export interface Reporting {
  /** `YYYY-MM` of the newest report, and the share of the balance that has reported for it. */
  month: string | null;
  share: number;
  /** `YYYY-MM` that the prices are for. */
  asOf: string;
}

const latestOf = (months: readonly (string | null)[]): string =>
  months.reduce<string>((latest, month) => (month && month > latest ? month : latest), '');

/** Null if the pools have no loan left to report. */
export function reportingOf(pools: readonly Pool[]): Reporting | null {
  const live = pools.filter(({ balance }) => balance > 0);
  const month = latestOf(live.map((pool) => pool.latestReportMonth)) || null;
  const shareOf = (pool: Pool) => (month && pool.latestReportMonth === month ? pool.latestReportShare : 0);
  const share = weightedMean(live, shareOf, ({ balance }) => balance);
  return share === null ? null : { month, share, asOf: latestOf(live.map((pool) => pool.asOf)) };
}

export function latenessOf(month: string, asOf: string): string | null {
  const behind = monthsBetween(month, asOf);
  return behind > USUAL_MONTHS_BEHIND ? `${behind} months behind the market` : null;
}

/** In a few words, and whether it deserves a warning. */
export function describeReporting({ month, share, asOf }: Reporting): { words: string; isShort: boolean } {
  if (month === null) return { words: 'No loan has reported', isShort: true };
  const lateness = latenessOf(month, asOf);
  return {
    words: [`${completeness(share)} reported for ${month}`, lateness].filter(Boolean).join(', '),
    isShort: lateness !== null || share < 1 - 1e-9,
  };
}

export const ROLLED_FORWARD = 'By balance. A loan is rolled forward on schedule from its last report.';

/** What is wrong with a pool's reports; null if nothing is. */
export function reportingGap(pool: Pool): string | null {
  const reporting = reportingOf([pool]);
  const description = reporting && describeReporting(reporting);
  return description?.isShort ? description.words : null;
}
