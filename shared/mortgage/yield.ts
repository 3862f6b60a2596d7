// Yield and risk measures of monthly cash flows: the Bond Market Association's Standard Formulas (1999), on 30/360.

/** Index 0 is the first month's. `total` includes `principal`, and both are in the unit of the price. */
export interface MonthlyCashFlows {
  total: ArrayLike<number>;
  principal: ArrayLike<number>;
}

export interface Timing {
  /** Days from the end of a month until its cash is paid: 14 for a Ginnie Mae I. */
  paymentDelayDays: number;
  /** Days into the first month at which the buyer pays. */
  settlementDays: number;
}

export interface YieldMeasures {
  /** Compounded twice a year. */
  bondEquivalentYieldPercent: number;
  /** Compounded monthly. */
  mortgageYieldPercent: number;
  /** Null when no principal is paid, as on an interest-only strip. */
  averageLifeYears: number | null;
  macaulayDurationYears: number;
  modifiedDurationYears: number;
  /** In years squared. */
  convexity: number;
}

export const accruedInterest = (balance: number, couponPercent: number, settlementDays: number): number =>
  (balance * couponPercent * settlementDays) / 36_000;

const yearsUntil = (index: number, { paymentDelayDays, settlementDays }: Timing): number =>
  (30 * (index + 1) + paymentDelayDays - settlementDays) / 360;

/** The present value at a continuously compounded rate, with the mean and mean square of its payment times. */
function discounted(amounts: ArrayLike<number>, timing: Timing, rate: number) {
  let [value, first, second] = [0, 0, 0];
  for (let i = 0; i < amounts.length; i++) {
    if (amounts[i] === 0) continue;
    const years = yearsUntil(i, timing);
    const present = amounts[i] * Math.exp(-rate * years);
    value += present;
    first += present * years;
    second += present * years * years;
  }
  return { value, meanYears: first / value, meanSquareYears: second / value };
}

/** The log of the value is convex in the rate, so Newton's method on it converges from any start. */
function continuousYield(amounts: ArrayLike<number>, fullPrice: number, timing: Timing): number | null {
  for (let step = 0, rate = 0; step < 100 && Number.isFinite(rate); step++) {
    const { value, meanYears } = discounted(amounts, timing, rate);
    const gap = Math.log(value / fullPrice);
    rate += gap / meanYears;
    if (Math.abs(gap) < 1e-12) return rate;
  }
  return null;
}

const compounded = (rate: number, timesAYear: number): number =>
  100 * timesAYear * Math.expm1(rate / timesAYear);
const continuous = (bondEquivalentPercent: number): number => 2 * Math.log1p(bondEquivalentPercent / 200);

/** `fullPrice` includes accrued interest. Null when no yield gives that price, as when nothing is ever paid. */
export function yieldMeasures(
  flows: MonthlyCashFlows,
  fullPrice: number,
  timing: Timing,
): YieldMeasures | null {
  const rate = continuousYield(flows.total, fullPrice, timing);
  if (rate === null || !Number.isFinite(compounded(rate, 2))) return null;
  const { meanYears, meanSquareYears } = discounted(flows.total, timing, rate);
  const principal = discounted(flows.principal, timing, 0);
  return {
    bondEquivalentYieldPercent: compounded(rate, 2),
    mortgageYieldPercent: compounded(rate, 12),
    averageLifeYears: principal.value > 0 ? principal.meanYears : null,
    macaulayDurationYears: meanYears,
    modifiedDurationYears: meanYears * Math.exp(-rate / 2),
    convexity: (meanSquareYears + meanYears / 2) * Math.exp(-rate),
  };
}

export const fullPriceAtYield = (
  flows: MonthlyCashFlows,
  bondEquivalentYieldPercent: number,
  timing: Timing,
): number => discounted(flows.total, timing, continuous(bondEquivalentYieldPercent)).value;

/** Central differences of full prices with rates `shiftBp` lower, unchanged and `shiftBp` higher. */
export function effectiveMeasures(
  { down, base, up }: { down: number; base: number; up: number },
  shiftBp: number,
): { durationYears: number; convexity: number } {
  const shift = shiftBp / 10_000;
  return {
    durationYears: (down - up) / (2 * base * shift),
    convexity: (down + up - 2 * base) / (base * shift * shift),
  };
}

/** The bond is sold when `months` whole months have accrued. Both rates are bond-equivalent. */
export interface Horizon {
  months: number;
  reinvestmentPercent: number;
  saleYieldPercent: number;
}

export interface TotalReturn {
  /** What the months not yet accrued sell for. */
  saleProceeds: number;
  /** The proceeds and the cash of the months held, carried forward or back to the horizon. */
  terminalValue: number;
  /** Over the whole period. */
  returnPercent: number;
  /** Annual and bond-equivalent. */
  rateOfReturnPercent: number;
}

export function totalReturn(
  flows: MonthlyCashFlows,
  fullPrice: number,
  timing: Timing,
  horizon: Horizon,
): TotalReturn {
  const amounts = Array.from(flows.total);
  const valueAt = (part: number[], settlementDays: number, percent: number) =>
    discounted(part, { ...timing, settlementDays }, continuous(percent)).value;
  const saleProceeds = valueAt(amounts.slice(horizon.months), 0, horizon.saleYieldPercent);
  const held = valueAt(amounts.slice(0, horizon.months), 30 * horizon.months, horizon.reinvestmentPercent);
  const terminalValue = saleProceeds + held;
  const years = (30 * horizon.months - timing.settlementDays) / 360;
  return {
    saleProceeds,
    terminalValue,
    returnPercent: 100 * (terminalValue / fullPrice - 1),
    rateOfReturnPercent: compounded(Math.log(terminalValue / fullPrice) / years, 2),
  };
}
