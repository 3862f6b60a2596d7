// Basel IRB capital. Amounts are in the currency of the loans, and ratios are fractions.

export interface CapitalAmounts {
  /** Exposure at default: the current balance. */
  ead: number;
  /** Over the next twelve months, and on loans already in default. */
  expectedLoss: number;
  /** Risk-weighted assets. */
  rwa: number;
  /** 8% of them. */
  capital: number;
}

/** Each ratio is a mean weighted by exposure, and is null when there is none. */
export interface PoolCapital extends CapitalAmounts {
  /** The chance of default within twelve months, after its floor; 1 for a loan in default. */
  pd: number | null;
  /** The same over the loans that are not in default. */
  performingPd: number | null;
  /** Loss given default, after its floor; 0 under a guarantee. */
  lgd: number | null;
  /** The mean of the loans' risk weights, which is not the risk weight at the mean PD. */
  riskWeight: number | null;
  /** The exposure that is in default, and that whose PD was raised to the floor. */
  defaultedEad: number;
  flooredEad: number;
}

/** A book's share of its pools' capital. */
export interface BookCapital extends CapitalAmounts {
  riskWeight: number | null;
  /** Face held long that is in no amount, because its pool's capital has not arrived. */
  uncoveredFace: number;
}

export interface LoanCapital extends CapitalAmounts {
  loanId: string;
  poolId: string;
  inDefault: boolean;
  /** The PD before its floor. */
  modelPd: number;
  pd: number;
  lgd: number;
  riskWeight: number;
}
