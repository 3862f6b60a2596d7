/** One risk in one quarter, in loans. */
export interface ExitCount {
  actual: number;
  /** The model's probabilities, summed over the loans at risk. */
  expected: number;
  /** The same as annual rates in percent: CPR for prepayments and CDR for defaults, by count of loans. */
  actualRatePercent: number;
  expectedRatePercent: number;
}

export interface QuarterExits {
  /** Such as `2024Q3`. */
  quarter: string;
  atRisk: number;
  /** False while too many loans have yet to report for it. Exits are known first, so its actual rates run high. */
  complete: boolean;
  prepay: ExitCount;
  default: ExitCount;
}

/** A pool's actual against expected exits, and how far its loans have reported. */
export interface PoolExits {
  poolId: string;
  /** Oldest first. */
  quarters: QuarterExits[];
  /** Every loan, ended ones included. 0 says that the pool is gone. */
  loanCount: number;
  liveLoanCount: number;
  originalBalance: number;
  /** `YYYY-MM` for which at least half of the live loans that report have reported. */
  reportedThrough: string | null;
  /** Of the live loans that were up to date, the share that has reported for the newest month that any has. */
  newestMonthShare: number;
  /** When the pool's newest loan event was sent; null if that is not known. */
  lastEventAtMs: number | null;
  /** Null while the loans are scored under different models or markets, as during a change of model. */
  modelVersion: string | null;
}

/** A record of the pool-exits topic, and the live document `exits`, by pool id. */
export interface PoolExitsRecord extends PoolExits {
  version: number;
}
