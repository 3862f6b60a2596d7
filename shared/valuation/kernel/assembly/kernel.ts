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

const SUMS: usize = 32;
const GROUP_BYTES: usize = 48;

const EVEN: f32 = 0.5;

/** When this little of the loan is left, in present value, the rest is paid at once. */
const NEGLIGIBLE: f64 = 1e-5;

export function freeMemoryStart(): usize {
  return __heap_base;
}

/** Fills `monthly` for the point, whose fields are those of ../point.ts, and returns how many months it ran. */
export function project(point: usize): i32 {
  const noteRate = max(load<f64>(point, 8), 1e-6);
  const age = <i32>load<f64>(point, 16);
  const remaining = load<f64>(point, 24);
  const firstMissed = min(<i32>load<f64>(point, 32), missedCap);
  const missesFirstQuarter = <i32>load<f64>(point, 40);
  const prepayMultiplier = load<f64>(point, 56) * prepayScale;
  const defaultMultiplier = load<f64>(point, 64);
  const series = <usize>load<f64>(point, 72);
  const isDeferred = load<f64>(point, 80) !== 0;

  const bytes = pathBytes;
  const first = blocks;
  const end = first + (bytes >> 4) * BLOCK;
  const middle = laneGroups === 2 ? (first + end) >> 1 : end;
  const negligible = NEGLIGIBLE * <f64>(bytes >> 2);
  startPaths(first, end);
  setMissed(first, end, firstMissed);

  const monthlyRate = noteRate / 1200;
  const quarterlyRate = noteRate / 400;
  const term = <f64>age + remaining;
  let monthOfQuarter = firstMonthOfYear % 3;
  let ageBefore = age - monthOfQuarter;
  let balance = 1.0;
  const payment = 1 / annuity(monthlyRate, term - <f64>max(age, 0));
  // The loan-to-value ratio follows the schedule from the start of the first quarter, over the house's growth.
  let scheduled = annuity(monthlyRate, term - <f64>max(ageBefore, 0)) * payment;
  let positionPerBalance = (load<f64>(point, 48) * loanToValueScale * houseStepsPerUnit) / scheduled;
  let noteAnnuity = 0.0;
  let month = 0;

  for (let quarter: usize = 0; quarter < quarterCount; quarter++) {
    const loanQuarter = max(min((ageBefore + 5) / 3, lastLoanQuarter), 1);
    const quartersLeft = max(term - <f64>max(ageBefore, 0), 1) / 3;
    if (quarter === 0 || ageBefore < 3) noteAnnuity = annuity(quarterlyRate, quartersLeft);
    else if (quartersLeft > 1) noteAnnuity = noteAnnuity * (1 + quarterlyRate) - 1;
    else noteAnnuity = annuity(quarterlyRate, quartersLeft);

    const row = (series * quarterCount + quarter) * bytes;
    const inverses = inverseTable + quarter * bytes;
    const key = series === 0 ? quartersLeft : -quartersLeft;
    if (load<f64>(inverseKeys + (quarter << 3)) !== key) {
      inverseAnnuities(inverses, logRateTable + row, bytes, <f32>quartersLeft);
      store<f64>(inverseKeys + (quarter << 3), key);
    }
    const corrections = correctionTable + ((<usize>((loanQuarter - 1) * (missedCap + 1))) << 4);
    const offset = <f32>((1 - callLow) * callStepsPerUnit);
    locateCalls(
      first,
      end,
      inverses,
      callTable,
      offset,
      <f32>(noteAnnuity * callStepsPerUnit),
      <f32>callSteps,
    );
    gatherFactors(first, end, corrections);

    const season = seasonTable + (((<usize>(firstMonthOfYear / 3) + quarter) & 3) << 3);
    let prepayFactor = <f32>prepayMultiplier * load<f32>(season);
    let defaultFactor = <f32>defaultMultiplier * load<f32>(season, 4);
    const houseRow = houseTable + ((<usize>((loanQuarter - 1) * (houseSteps + 2))) << 3);
    const position = <f32>(scheduled * positionPerBalance);
    if (houseRatioTable === 0) {
      const clamped = position < <f32>houseSteps ? position : <f32>houseSteps;
      prepayFactor *= lookUp(houseRow, clamped);
      defaultFactor *= lookUp(houseRow + 4, clamped);
    } else {
      applyHousePrices(first, end, houseRatioTable + quarter * bytes, houseRow, position, <f32>houseSteps);
    }

    const baselines = baselineTable + <usize>(min(ageBefore, 3 * lastLoanQuarter) - youngestAge) * 24;
    if (prepayVariance > 0)
      applyFrailty(first, end, 0, <f32>prepayVariance * prepayFactor * sumFrom(baselines, monthOfQuarter));
    if (defaultVariance > 0) {
      applyFrailty(
        first,
        end,
        1,
        <f32>defaultVariance * defaultFactor * sumFrom(baselines + 4, monthOfQuarter),
      );
    }

    // Where the prepayment baseline is flat and the default baseline nearly so, one set of probabilities serves.
    const middleDefault = load<f32>(baselines, 12);
    const isEven =
      monthOfQuarter === 0 &&
      load<f32>(baselines) === load<f32>(baselines, 16) &&
      abs(load<f32>(baselines, 20) - load<f32>(baselines, 4)) <= EVEN * middleDefault;
    const stride = isEven ? 3 : 1;
    for (let step = monthOfQuarter; step < 3; step += stride) {
      const baseline = baselines + ((<usize>(isEven ? 1 : step)) << 3);
      exitProbabilities(
        first,
        end,
        prepayFactor * load<f32>(baseline),
        defaultFactor * load<f32>(baseline, 4),
      );
      const ahead = <usize>(month + step - monthOfQuarter);
      for (let group: usize = 0; group < laneGroups; group++) {
        const from = group === 0 ? first : middle;
        const to = group === 0 ? middle : end;
        const discount = discountTable + (ahead + 1) * bytes + group * (bytes >> 1);
        const lagged = discount + lagMonths * bytes;
        const sums = monthly + ahead * MONTH_BYTES + SUMS + group * GROUP_BYTES;
        if (!isEven) advanceMonth(from, to, discount, lagged, sums);
        else
          advanceQuarter(
            from,
            to,
            discount,
            lagged,
            sums,
            bytes,
            middleDefault > 0 ? load<f32>(baselines, 4) / middleDefault : 1,
            middleDefault > 0 ? load<f32>(baselines, 20) / middleDefault : 1,
          );
      }
    }

    for (; monthOfQuarter < 3; monthOfQuarter++) {
      const results = monthly + <usize>month * MONTH_BYTES;
      month++;
      const opening = isDeferred ? 1.0 : balance;
      if (age + month >= 1) balance = balance * (1 + monthlyRate) - payment;
      const isLast =
        <f64>month >= remaining || (monthOfQuarter === 2 && opening * payingSum(results) < negligible);
      store<f64>(results, isDeferred ? 0 : opening);
      store<f64>(results, opening, 8);
      store<f64>(results, isLast ? 0 : isDeferred ? 1 : balance, 16);
      if (isLast || month >= horizonMonths) return month;
    }

    if (firstMissed < missedCap && ageBefore >= -2) {
      if (quarter > 0) countMisses(first, end, rateTable + row, <f32>(noteRate - atTheMoney), missedCap);
      else setMissed(first, end, firstMissed + missesFirstQuarter);
    }
    scheduled = balance;
    positionPerBalance /= quarterlyHouseGrowth;
    monthOfQuarter = 0;
    ageBefore += 3;
  }
  return month;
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
      const opening = v128.load64_splat(results, 8);
      const closing = v128.load64_splat(results, 16);
      earning = f64x2.add(earning, f64x2.mul(paying, v128.load64_splat(results)));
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
