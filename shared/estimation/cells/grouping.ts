// The choices of the cell estimator. The command line loads this file, so it imports nothing heavy.
import type { LoanTerms } from '../../mortgage/loan.js';

const LTV_BAND_TOPS = [60, 75, 80, 90];

/** What may part loans into cells, beyond the year of the first payment and the calendar quarter. */
export const GROUPINGS = {
  state: ({ state }: LoanTerms) => state,
  ltv: ({ ltvPercent }: LoanTerms) => ltvPercent && LTV_BAND_TOPS.findIndex((top) => ltvPercent <= top),
  /** In half points. */
  coupon: ({ noteRatePercent }: LoanTerms) => Math.round(2 * noteRatePercent),
};

export type Grouping = keyof typeof GROUPINGS;
export const DEFAULT_GROUPINGS: readonly Grouping[] = ['state', 'ltv'];

export const SYSTEM_METHODS = ['sur', '3sls'] as const;
export const EMPTY_CELL_RULES = ['linearise', 'half'] as const;
export type EmptyCellRule = (typeof EMPTY_CELL_RULES)[number];

export interface CellOptions {
  by?: readonly Grouping[];
  /** `sur` unless given. */
  method?: (typeof SYSTEM_METHODS)[number];
  /** `linearise` unless given. */
  emptyCells?: EmptyCellRule;
}
