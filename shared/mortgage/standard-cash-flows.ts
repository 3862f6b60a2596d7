// The cash flows of a level-payment pool at fixed speeds: the Bond Market Association's Standard Formulas (1999).
import { scheduledFactor } from './amortization.js';
import { type DefaultSpeed, monthlyPercentAt, type PrepaySpeed } from './speeds.js';

export interface StandardPool {
  balance: number;
  grossCouponPercent: number;
  netCouponPercent: number;
  remainingMonths: number;
  ageMonths: number;
  prepay: PrepaySpeed;
  default: DefaultSpeed;
  /** No loan defaults in this many last months, so that all are liquidated by maturity. */
  liquidationLagMonths: number;
  /** Of the balance at default. */
  severityPercent: number;
  /** The servicer pays the scheduled principal and interest of loans in foreclosure. */
  advances: boolean;
}

export interface StandardMonth {
  month: number;
  smmPercent: number;
  mdrPercent: number;
  /** At the month's end, as is `inForeclosure`. */
  performingBalance: number;
  inForeclosure: number;
  newDefaults: number;
  /** Scheduled principal if every loan, in foreclosure or not, paid. */
  expectedAmortization: number;
  actualAmortization: number;
  /** Scheduled principal advanced on loans in foreclosure. */
  amortizationFromDefaults: number;
  prepayments: number;
  /** The balance of the loans liquidated this month: the recovery plus the loss. */
  liquidatedBalance: number;
  principalRecovery: number;
  principalLoss: number;
  /** Net interest that loans in default did not pay, advanced or not. */
  lostInterest: number;
  /** Earned on the loans that paid. */
  servicingFee: number;
  /** What the holder receives. */
  interest: number;
  principal: number;
  cashFlow: number;
}

type Balances = Pick<StandardMonth, 'performingBalance' | 'inForeclosure'>;

/** What becomes of the loans that defaulted a liquidation lag before `month`. */
function liquidate(pool: StandardPool, defaulted: number, month: number) {
  const { grossCouponPercent, remainingMonths, liquidationLagMonths: lag } = pool;
  const left = pool.advances
    ? scheduledFactor(grossCouponPercent, remainingMonths - (month - 1 - lag), lag)
    : 1;
  const liquidatedBalance = defaulted * left;
  const principalLoss = Math.min((defaulted * pool.severityPercent) / 100, liquidatedBalance);
  return { liquidatedBalance, principalLoss, principalRecovery: liquidatedBalance - principalLoss };
}

function nextMonth(pool: StandardPool, earlier: readonly StandardMonth[], start: Balances): StandardMonth {
  const { grossCouponPercent, netCouponPercent, remainingMonths, liquidationLagMonths: lag, advances } = pool;
  const month = earlier.length + 1;
  const amortizing = 1 - scheduledFactor(grossCouponPercent, remainingMonths - earlier.length, 1);
  const smmPercent = monthlyPercentAt(pool.prepay, pool.ageMonths + month);
  const mdrPercent =
    month > remainingMonths - lag ? 0 : monthlyPercentAt(pool.default, pool.ageMonths + month);

  const newDefaults = (start.performingBalance * mdrPercent) / 100;
  const paying = start.performingBalance - newDefaults;
  const actualAmortization = paying * amortizing;
  // Prepayments are a share of all performing loans, those that default this month included, up to what is left.
  const prepayments = Math.min(
    (start.performingBalance * (1 - amortizing) * smmPercent) / 100,
    paying - actualAmortization,
  );
  const liquidation = liquidate(
    pool,
    lag === 0 ? newDefaults : (earlier[month - 1 - lag]?.newDefaults ?? 0),
    month,
  );
  const unliquidated = Math.max(start.inForeclosure + newDefaults - liquidation.liquidatedBalance, 0);
  const amortizationFromDefaults = advances ? unliquidated * amortizing : 0;

  const lostInterest = ((start.inForeclosure + newDefaults) * netCouponPercent) / 1200;
  const interest = (paying * netCouponPercent) / 1200 + (advances ? lostInterest : 0);
  const principal =
    actualAmortization + amortizationFromDefaults + prepayments + liquidation.principalRecovery;
  return {
    month,
    smmPercent,
    mdrPercent,
    performingBalance: paying - actualAmortization - prepayments,
    inForeclosure: unliquidated - amortizationFromDefaults,
    newDefaults,
    expectedAmortization: (paying + unliquidated) * amortizing,
    actualAmortization,
    amortizationFromDefaults,
    prepayments,
    ...liquidation,
    lostInterest,
    servicingFee: (paying * (grossCouponPercent - netCouponPercent)) / 1200,
    interest,
    principal,
    cashFlow: interest + principal,
  };
}

/** One row for each remaining month. */
export function standardCashFlows(pool: StandardPool): StandardMonth[] {
  const months: StandardMonth[] = [];
  const opening = { performingBalance: pool.balance, inForeclosure: 0 };
  while (months.length < pool.remainingMonths) months.push(nextMonth(pool, months, months.at(-1) ?? opening));
  return months;
}
