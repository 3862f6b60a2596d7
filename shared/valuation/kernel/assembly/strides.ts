// The rough projection, which takes several quarters at a stride, for the small terms of the grid.
//
// Principal is not summed as it is paid. Summing by parts, all that is ever paid is worth today's balance, less each
// month's fall in the discount factor times the balance then outstanding. A stride's errors therefore touch only the
// gap between the note rate and the discount rate, and never the balance itself.
import { applyFrailties, CLOSING, OPENING, sumOf } from './months';
import { advanceStride, MONTH_BYTES, sumOfLanes } from './passes';
import { discountTable, lagMonths, monthly, pathBytes } from './setup';

// A stride's results: the sums of `advanceStride` over all paths, its months, its mean opening balance, and the
// balance that it repays on schedule.
const ALIVE_OPENING: usize = 0;
const ALIVE_CLOSING: usize = 4;
const DEFAULT_CLOSING: usize = 8;
const DEFAULT_LAGGED: usize = 12;
const LEFT_CLOSING: usize = 16;
const MONTHS: usize = 20;
const BALANCE: usize = 24;
const REPAID: usize = 32;
const STRIDE_BYTES: usize = 40;
/** Room for a stride in every quarter of the longest loan. */
const STRIDES = memory.data(<i32>STRIDE_BYTES * 256, 8);
const LANE_SUMS = memory.data(5 * 16, 16);

/** Odd, so that a quarter stands in the middle; longer as less of the loan is left to matter. */
export function quartersInStride(quartersSoFar: i32): i32 {
  return 1 + 2 * min(quartersSoFar / 14, 4);
}

let next = STRIDES;
let monthsDone = 0;
let prepayBaseline: f32 = 0;
let defaultBaseline: f32 = 0;

export function startStrides(): void {
  next = STRIDES;
  monthsDone = 0;
}

/** Adds some months of a quarter to the stride in hand. `season` points at the quarter's pair of factors. */
export function extendStride(baselines: usize, season: usize, firstMonth: i32, endMonth: i32): void {
  prepayBaseline += load<f32>(season) * sumOf(baselines, firstMonth, endMonth);
  defaultBaseline += load<f32>(season, 4) * sumOf(baselines + 4, firstMonth, endMonth);
}

/** Ends the stride in hand after `month` months in all, on the factors of its middle quarter. */
export function takeStride(
  first: usize,
  end: usize,
  month: i32,
  prepayFactor: f32,
  defaultFactor: f32,
): void {
  const months = month - monthsDone;
  const opening = discountTable + <usize>monthsDone * pathBytes;
  const closing = discountTable + <usize>month * pathBytes;
  const lagged = opening + (<usize>((months + 1) >> 1) + lagMonths) * pathBytes;
  const prepayHazard = prepayFactor * prepayBaseline;
  const defaultHazard = defaultFactor * defaultBaseline;
  applyFrailties(first, end, prepayHazard, defaultHazard);
  advanceStride(
    first,
    end,
    opening,
    closing,
    lagged,
    LANE_SUMS,
    prepayHazard,
    defaultHazard,
    0.5 / <f32>months,
  );
  for (let sum: usize = 0; sum < 5; sum++) store<f32>(next + (sum << 2), sumOfLanes(LANE_SUMS + (sum << 4)));

  const firstResults = monthly + <usize>monthsDone * MONTH_BYTES;
  const lastResults = monthly + <usize>(month - 1) * MONTH_BYTES;
  let balances = 0.0;
  for (let results = firstResults; results <= lastResults; results += MONTH_BYTES)
    balances += load<f64>(results, OPENING);
  store<i32>(next, months, MONTHS);
  store<f64>(next, balances / <f64>months, BALANCE);
  store<f64>(next, load<f64>(firstResults, OPENING) - load<f64>(lastResults, CLOSING), REPAID);
  next += STRIDE_BYTES;
  monthsDone = month;
  prepayBaseline = defaultBaseline = 0;
}

function power(base: f64, exponent: i32): f64 {
  let result = 1.0;
  for (; exponent > 0; exponent >>= 1, base *= base) if (exponent & 1) result *= base;
  return result;
}

/** From `high` to `low`, over their mean. */
function fall(high: f64, low: f64): f64 {
  return (2 * (high - low)) / (high + low);
}

/** What `total` gives, but each row is one sum over all the paths. */
export function totalStrides(target: usize, monthlyFactor: f64): void {
  let today = f32x4.splat(0);
  for (let at: usize = 0; at < pathBytes; at += 16) today = f32x4.add(today, v128.load(discountTable + at));
  v128.store(LANE_SUMS, today);
  let leaving = <f64>sumOfLanes(LANE_SUMS);
  let earning = 0.0;
  let scheduled = 0.0;
  let defaulted = 0.0;
  let factor = 1.0;
  for (let stride = STRIDES; stride < next; stride += STRIDE_BYTES) {
    const months = load<i32>(stride, MONTHS);
    const repaid = load<f64>(stride, REPAID);
    const openingFactor = factor;
    factor *= power(monthlyFactor, months);
    const opening = openingFactor * load<f32>(stride, ALIVE_OPENING);
    const closing = factor * load<f32>(stride, ALIVE_CLOSING);
    const left = factor * load<f32>(stride, LEFT_CLOSING);
    // Survival, the discount factor and the balance all fall within a stride. The mean of a product of two such
    // is the product of their means, and a twelfth of the product of their relative falls.
    const discountFall = fall(opening, closing);
    const survivalFall = 2 * fall(closing, left);
    const together = 1 + (survivalFall * discountFall) / 12;
    const balance = load<f64>(stride, BALANCE) * together + (repaid * (survivalFall + discountFall)) / 12;
    // Payments come at the months' ends, so on average half a month after the stride's middle.
    const toPayment = 0.5 + 0.5 / <f64>months;
    const alive = (opening + toPayment * (closing - opening)) * (1 - (discountFall * discountFall) / 12);
    const defaults = (alive / closing) * factor * load<f32>(stride, DEFAULT_CLOSING);
    const paying = alive - defaults / <f64>months;
    earning += paying * balance * <f64>months;
    scheduled += paying * repaid * together;
    defaulted +=
      (openingFactor + toPayment * (factor - openingFactor)) * load<f32>(stride, DEFAULT_LAGGED) * balance;
    leaving -= (opening - closing + defaults) * balance;
  }
  const owed = load<f64>(monthly + <usize>(monthsDone - 1) * MONTH_BYTES, CLOSING);
  leaving -= factor * load<f32>(next - STRIDE_BYTES, LEFT_CLOSING) * owed;
  store<f64>(target, earning);
  store<f64>(target, scheduled, 8);
  store<f64>(target, leaving - scheduled, 16);
  store<f64>(target, defaulted, 24);
}
