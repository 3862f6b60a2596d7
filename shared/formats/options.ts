import type { Month } from '../mortgage/calendar.js';

export const DATE_ORDERS = ['mdy', 'dmy', 'ymd', 'serial'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export const RATE_UNITS = ['percent', 'fraction'] as const;
export type RateUnit = (typeof RATE_UNITS)[number];

export const OBSERVED_FROM = ['origination', 'first-report'] as const;
export type ObservedFrom = (typeof OBSERVED_FROM)[number];

/** A user's own words for our columns and statuses. */
export interface Mapping {
  /** Our column name to the file's header; null leaves out a column that we would otherwise read. */
  columns?: Record<string, string | null>;
  /** The file's status word to one of ours. */
  statuses?: Record<string, string>;
}

/** What settles a file that is ambiguous. Every field may be left out. */
export interface ReadOptions {
  mapping?: Mapping;
  /** Such as `windows-1250`, for a file with no byte-order mark that is not UTF-8. */
  encoding?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  rateUnit?: RateUnit;
  /** The one worksheet to read from each workbook. */
  sheet?: string;
  /** The month of a tape that has balances or statuses and no report month. */
  tapeMonth?: Month;
  /** Since when a tape's loans were being watched, which starts their time at risk. */
  observedFrom?: ObservedFrom;
  /** Quotes dated after this month are left out. */
  quotesThrough?: Month;
}
