// Projects one loan along every path. It knows no model: the covariates arrive as tables (see ../tables.ts).
// The caller owns the memory and sets the exported globals. `plainPrice` is the same calculation, written to be read.
import { annuity, inverseAnnuities } from './annuity';
import {
  MONTH_BYTES,
  advanceQuarter,
  advanceMonth,
  applyFrailty,
  applyHousePrices,
  BLOCK,
  countMisses,
  exitProbabilities,
  gatherFactors,
  locateCalls,
  lookUp,
  setMissed,
  startPaths,
} from './passes';

// Exporting the loops keeps them from being inlined into `project`, where V8 runs out of registers.
export {
  advanceQuarter,
  advanceMonth,
  countMisses,
  exitProbabilities,
  gatherFactors,
  inverseAnnuities,
  locateCalls,
};

/* eslint-disable prefer-const -- the caller sets these */
// The model.
export let callTable: usize = 0;
export let callLow: f64 = 0;
export let callStepsPerUnit: f64 = 0;
export let callSteps: f64 = 0;
export let missedCap: i32 = 0;
export let correctionTable: usize = 0;
export let houseTable: usize = 0;
export let houseSteps: i32 = 0;
export let houseStepsPerUnit: f64 = 0;
export let lastLoanQuarter: i32 = 0;
export let baselineTable: usize = 0;
export let youngestAge: i32 = 0;
export let seasonTable: usize = 0;
export let prepayVariance: f64 = 0;
export let defaultVariance: f64 = 0;
export let atTheMoney: f64 = 0;
// The paths. Tables hold one row a month or quarter; the 15-year rates follow the 30-year ones.
export let pathBytes: usize = 0;
export let laneGroups: usize = 0;
export let quarterCount: usize = 0;
export let discountTable: usize = 0;
export let rateTable: usize = 0;
export let logRateTable: usize = 0;
export let houseRatioTable: usize = 0;
export let firstMonthOfYear: i32 = 0;
// The assumptions.
export let lagMonths: usize = 0;
export let horizonMonths: i32 = 0;
export let quarterlyHouseGrowth: f64 = 0;
export let prepayScale: f64 = 0;
export let loanToValueScale: f64 = 0;
// Working space: `1 / A(m, n)` by quarter, with the `n` each row was made for; the paths' blocks; and the monthly results.
export let inverseTable: usize = 0;
export let inverseKeys: usize = 0;
export let blocks: usize = 0;
export let monthly: usize = 0;
/* eslint-enable prefer-const */

// A month's results: the balance that earns interest, the opening and closing balances, and the sums over paths.
const EARNING: usize = 0;
const OPENING: usize = 8;
const CLOSING: usize = 16;
const SUMS: usize = 32;
const GROUP_BYTES: usize = 48;

/** When this little of the loan is left, in present value, the rest is paid at once. */
const NEGLIGIBLE: f64 = 1e-5;

export function freeMemoryStart(): usize {
  return __heap_base;
}

/** Fills `monthly` for the point, whose fields are those of ../point.ts, and returns how many months it ran. */
export function project(point: usize): i32 {
  const noteRate = max(load<f64>(point, 8), 1e-6);
  const age = <i32>load<f64>(point, 16);
  const term = <f64>age + load<f64>(point, 24);
  const firstMissed = min(<i32>load<f64>(point, 32), missedCap);
  const missesFirstQuarter = <i32>load<f64>(point, 40);
  const prepayMultiplier = <f32>(load<f64>(point, 56) * prepayScale);
  const defaultMultiplier = <f32>load<f64>(point, 64);
  const series = <usize>load<f64>(point, 72);
  const months = <i32>Math.ceil(load<f64>(point, 24));
  const horizon = min(months, horizonMonths);
  const bytes = pathBytes;
  const first = blocks;
  const end = first + (bytes >> 4) * BLOCK;
  startPaths(first, end);
  setMissed(first, end, firstMissed);

  const quarterlyRate = noteRate / 400;
  const payment = 1 / annuity(noteRate / 1200, term - <f64>max(age, 0));
  schedule(1 + noteRate / 1200, payment, age, months);
  let monthOfQuarter = firstMonthOfYear % 3;
  let ageBefore = age - monthOfQuarter;
  let loanQuarter = (ageBefore + 5) / 3;
  let season = <usize>(firstMonthOfYear / 3);
  // The loan-to-value ratio follows the schedule from the start of the first quarter, over the house's growth.
  let housePosition = load<f64>(point, 48) * loanToValueScale * houseStepsPerUnit;
  let positionPerBalance =
    housePosition / (annuity(noteRate / 1200, term - <f64>max(ageBefore, 0)) * payment);
  const houseShrinkage = 1 / quarterlyHouseGrowth;
  const callOffset = <f32>((1 - callLow) * callStepsPerUnit);
  const negligible = NEGLIGIBLE * <f64>(bytes >> 2);
  const isDeferred = load<f64>(point, 80) !== 0;
  let noteAnnuity = 0.0;
  let month = 0;

  for (let quarter: usize = 0; month < horizon; quarter++) {
    const monthsLeft = term - <f64>max(ageBefore, 0);
    const quartersLeft = (monthsLeft > 1 ? monthsLeft : 1) * (1.0 / 3);
    const followsOn = quarter > 0 && ageBefore >= 3 && monthsLeft > 1;
    noteAnnuity = followsOn ? noteAnnuity * (1 + quarterlyRate) - 1 : annuity(quarterlyRate, quartersLeft);
    const row = (series * quarterCount + quarter) * bytes;
    const inverses = inverseTable + quarter * bytes;
    const key = series === 0 ? quartersLeft : -quartersLeft;
    if (load<f64>(inverseKeys + (quarter << 3)) !== key) {
      inverseAnnuities(inverses, logRateTable + row, bytes, <f32>quartersLeft);
      store<f64>(inverseKeys + (quarter << 3), key);
    }
    const closedQuarters = <usize>(max(min(loanQuarter, lastLoanQuarter), 1) - 1);
    locateCalls(
      first,
      end,
      inverses,
      callTable,
      callOffset,
      <f32>(noteAnnuity * callStepsPerUnit),
      <f32>callSteps,
    );
    gatherFactors(first, end, correctionTable + ((closedQuarters * <usize>(missedCap + 1)) << 4));

    let prepayFactor = prepayMultiplier * load<f32>(seasonTable + ((season & 3) << 3));
    let defaultFactor = defaultMultiplier * load<f32>(seasonTable + ((season & 3) << 3), 4);
    const houseRow = houseTable + ((closedQuarters * <usize>(houseSteps + 2)) << 3);
    if (houseRatioTable === 0) {
      const position = <f32>housePosition < <f32>houseSteps ? <f32>housePosition : <f32>houseSteps;
      prepayFactor *= lookUp(houseRow, position);
      defaultFactor *= lookUp(houseRow + 4, position);
    } else {
      applyHousePrices(
        first,
        end,
        houseRatioTable + quarter * bytes,
        houseRow,
        <f32>housePosition,
        <f32>houseSteps,
      );
    }

    const baselines = baselineTable + ((<usize>(min(ageBefore, 3 * lastLoanQuarter) - youngestAge)) << 5);
    runQuarter(first, end, baselines, monthOfQuarter, <usize>month, prepayFactor, defaultFactor);
    month += 3 - monthOfQuarter;
    const last = monthly + <usize>(month - 1) * MONTH_BYTES;
    if (month < horizon && (isDeferred ? 1 : load<f64>(last, OPENING)) * payingSum(last) < negligible) {
      store<f64>(last, 0, CLOSING);
      return isDeferred ? defer(month, true) : month;
    }

    if (firstMissed < missedCap && loanQuarter >= 1) {
      if (quarter > 0) countMisses(first, end, rateTable + row, <f32>(noteRate - atTheMoney), missedCap);
      else setMissed(first, end, firstMissed + missesFirstQuarter);
    }
    positionPerBalance *= houseShrinkage;
    housePosition = load<f64>(last, CLOSING) * positionPerBalance;
    monthOfQuarter = 0;
    ageBefore += 3;
    loanQuarter++;
    season++;
  }
  return isDeferred ? defer(horizon, horizon === months) : horizon;
}

/** Writes each month's balances, per unit of today's. Before its first payment a loan pays interest only. */
function schedule(growth: f64, payment: f64, age: i32, months: i32): void {
  let balance = 1.0;
  const end = monthly + <usize>months * MONTH_BYTES;
  for (let results = monthly; results < end; results += MONTH_BYTES) {
    store<f64>(results, balance, EARNING);
    store<f64>(results, balance, OPENING);
    if (++age >= 1) balance = balance * growth - payment;
    store<f64>(results, balance, CLOSING);
  }
  store<f64>(end - MONTH_BYTES, 0, CLOSING);
}

/** Replaces the schedule by a balance that earns nothing and is due at the end. */
function defer(months: i32, isDue: bool): i32 {
  for (let month = 0; month < months; month++) {
    const results = monthly + <usize>month * MONTH_BYTES;
    store<f64>(results, 0, EARNING);
    store<f64>(results, 1, OPENING);
    store<f64>(results, isDue && month === months - 1 ? 0 : 1, CLOSING);
  }
  return months;
}

/** Moves the paths through the rest of a quarter. `baselines` is its row of the table, and `month` the months so far. */
export function runQuarter(
  first: usize,
  end: usize,
  baselines: usize,
  monthOfQuarter: i32,
  month: usize,
  prepayFactor: f32,
  defaultFactor: f32,
): void {
  if (prepayVariance > 0)
    applyFrailty(first, end, 0, <f32>prepayVariance * prepayFactor * sumFrom(baselines, monthOfQuarter));
  if (defaultVariance > 0)
    applyFrailty(
      first,
      end,
      1,
      <f32>defaultVariance * defaultFactor * sumFrom(baselines + 4, monthOfQuarter),
    );
  const bytes = pathBytes;
  const middle = laneGroups === 2 ? (first + end) >> 1 : end;
  const half = bytes >> 1;
  const lag = lagMonths * bytes;
  let discount = discountTable + (month + 1) * bytes;
  let sums = monthly + month * MONTH_BYTES + SUMS;
  const firstScale = load<f32>(baselines, 24);
  if (monthOfQuarter === 0 && firstScale > 0) {
    const lastScale = load<f32>(baselines, 28);
    exitProbabilities(
      first,
      end,
      prepayFactor * load<f32>(baselines, 8),
      defaultFactor * load<f32>(baselines, 12),
    );
    advanceQuarter(first, middle, discount, discount + lag, sums, bytes, firstScale, lastScale);
    if (middle < end)
      advanceQuarter(
        middle,
        end,
        discount + half,
        discount + half + lag,
        sums + GROUP_BYTES,
        bytes,
        firstScale,
        lastScale,
      );
    return;
  }
  for (
    let at = baselines + ((<usize>monthOfQuarter) << 3);
    at < baselines + 24;
    at += 8, discount += bytes, sums += MONTH_BYTES
  ) {
    exitProbabilities(first, end, prepayFactor * load<f32>(at), defaultFactor * load<f32>(at, 4));
    advanceMonth(first, middle, discount, discount + lag, sums);
    if (middle < end) advanceMonth(middle, end, discount + half, discount + half + lag, sums + GROUP_BYTES);
  }
}

function sumFrom(baselines: usize, monthOfQuarter: i32): f32 {
  let sum: f32 = 0;
  for (let month = monthOfQuarter; month < 3; month++) sum += load<f32>(baselines + ((<usize>month) << 3));
  return sum;
}

function payingSum(results: usize): f64 {
  let sum = v128.load(results + SUMS);
  if (laneGroups === 2) sum = f32x4.add(sum, v128.load(results + SUMS + GROUP_BYTES));
  return (
    f32x4.extract_lane(sum, 0) +
    f32x4.extract_lane(sum, 1) +
    f32x4.extract_lane(sum, 2) +
    f32x4.extract_lane(sum, 3)
  );
}

/**
 * Sums the months from `first` up to `last` in float64, each discounted by a further `monthlyFactor`. It writes four
 * rows of `4 * laneGroups` sums: balance that paid interest, scheduled principal, prepaid principal, defaulted balance.
 */
export function total(target: usize, first: i32, last: i32, monthlyFactor: f64): void {
  const rowBytes = laneGroups << 5;
  for (let pair: usize = 0; pair < laneGroups << 1; pair++) {
    let earning = f64x2.splat(0);
    let scheduled = earning;
    let prepaid = earning;
    let defaulted = earning;
    let factor = f64x2.splat(1);
    const step = f64x2.splat(monthlyFactor);
    const lanes = SUMS + (pair >> 1) * GROUP_BYTES + ((pair & 1) << 3);
    for (let month = first; month < last; month++) {
      const results = monthly + <usize>month * MONTH_BYTES;
      factor = f64x2.mul(factor, step);
      const paying = f64x2.mul(factor, f64x2.promote_low_f32x4(v128.load64_zero(results + lanes)));
      const prepaying = f64x2.mul(factor, f64x2.promote_low_f32x4(v128.load64_zero(results + lanes, 16)));
      const defaulting = f64x2.mul(factor, f64x2.promote_low_f32x4(v128.load64_zero(results + lanes, 32)));
      const opening = v128.load64_splat(results, OPENING);
      const closing = v128.load64_splat(results, CLOSING);
      earning = f64x2.add(earning, f64x2.mul(paying, v128.load64_splat(results, EARNING)));
      scheduled = f64x2.add(scheduled, f64x2.mul(paying, f64x2.sub(opening, closing)));
      prepaid = f64x2.add(prepaid, f64x2.mul(prepaying, closing));
      defaulted = f64x2.add(defaulted, f64x2.mul(defaulting, opening));
    }
    const at = target + (pair << 4);
    v128.store(at, earning);
    v128.store(at + rowBytes, scheduled);
    v128.store(at + 2 * rowBytes, prepaid);
    v128.store(at + 3 * rowBytes, defaulted);
  }
}
