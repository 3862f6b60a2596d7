import { WoodheadError } from '../errors.js';
import type { ParYield } from '../market/view.js';

/** `-ln(discount factor)` as a function of years. */
type Accrual = (years: number) => number;

const MAX_SWEEPS = 100;
const PRICE_TOLERANCE = 1e-13;
/** The zero rate at 0 is a limit, read this far out. */
const INSTANT_YEARS = 1e-6;

/**
 * The cubic through (0, 0) and the knots whose slope at each knot is that of the parabola through its neighbours
 * (Bessel's spline). The slope is the forward rate, so forwards are continuous and a quote moves only the curve
 * near it. Beyond the last knot the forward rate stays at the last interval's mean.
 */
function interpolate(knotYears: readonly number[], accruals: readonly number[]): Accrual {
  const [times, values] = [
    [0, ...knotYears],
    [0, ...accruals],
  ];
  const last = knotYears.length;
  const widths = knotYears.map((years, i) => years - times[i]);
  const means = accruals.map((accrual, i) => (accrual - values[i]) / widths[i]);
  const forwards = times.map((_, i) =>
    i === 0 || i === last
      ? means[Math.min(i, last - 1)]
      : (widths[i] * means[i - 1] + widths[i - 1] * means[i]) / (widths[i - 1] + widths[i]),
  );
  return (years) => {
    if (years >= times[last]) return values[last] + forwards[last] * (years - times[last]);
    let i = 0;
    while (years > times[i + 1]) i++;
    const u = (years - times[i]) / widths[i];
    const bend = (1 - u) * ((forwards[i] - means[i]) * (1 - u) - (forwards[i + 1] - means[i]) * u);
    return values[i] + (years - times[i]) * (means[i] + bend);
  };
}

/** Coupons fall every six months back from maturity and a short first one is pro rata, so a bill earns simple interest. */
function parBondPrice(accrual: Accrual, { tenorMonths, yieldPercent }: ParYield): number {
  let price = Math.exp(-accrual(tenorMonths / 12));
  for (let month = tenorMonths; month > 0; month -= 6)
    price += (yieldPercent / 1200) * Math.min(month, 6) * Math.exp(-accrual(month / 12));
  return price;
}

/** A knot also bends the interval before its neighbour, so the bootstrap is swept until every bond is at par. */
function bootstrap(quotes: readonly ParYield[]): Accrual {
  const knotYears = quotes.map(({ tenorMonths }) => tenorMonths / 12);
  const accruals = quotes.map(({ yieldPercent }, i) => 2 * Math.log1p(yieldPercent / 200) * knotYears[i]);
  const errorAt = (i: number, bump: number) =>
    parBondPrice(interpolate(knotYears, accruals.with(i, accruals[i] + bump)), quotes[i]) - 1;

  let unsolved: ParYield[] = [];
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    unsolved = quotes.filter((_, i) => {
      const error = errorAt(i, 0);
      if (Math.abs(error) < PRICE_TOLERANCE) return false;
      const step = (error * 1e-6) / (error - errorAt(i, 1e-6));
      if (Number.isFinite(step)) accruals[i] += Math.max(Math.min(step, 0.5), -0.5);
      return true;
    });
    if (unsolved.length === 0) return interpolate(knotYears, accruals);
  }
  const { tenorMonths, yieldPercent } = unsolved[unsolved.length - 1];
  throw new WoodheadError(
    'market',
    `No discount curve prices the ${tenorMonths}-month Treasury at par at ${yieldPercent}%, given the other tenors. Check that day's yields.`,
  );
}

function checked(parYields: readonly ParYield[]): ParYield[] {
  const quotes = [...parYields].sort((a, b) => a.tenorMonths - b.tenorMonths);
  if (quotes.length === 0)
    throw new WoodheadError('market', 'The Treasury curve has no yields. Supply at least one tenor.');
  quotes.forEach(({ tenorMonths, yieldPercent }, i) => {
    const distinct = tenorMonths > (i === 0 ? 0 : quotes[i - 1].tenorMonths);
    if (!(distinct && tenorMonths <= 1200 && Math.abs(yieldPercent) < 100)) {
      throw new WoodheadError(
        'market',
        `The Treasury curve has ${yieldPercent}% at ${tenorMonths} months. Expected one yield in percent for each tenor of up to 100 years.`,
      );
    }
  });
  return quotes;
}

/** Today's price of 1 paid at any later time. */
export class DiscountCurve {
  private constructor(private readonly accrual: Accrual) {}

  /** The curve on which a Treasury paying each bond-equivalent yield as its coupon is worth par. */
  static fromParYields(parYields: readonly ParYield[]): DiscountCurve {
    return new DiscountCurve(bootstrap(checked(parYields)));
  }

  discount(years: number): number {
    return Math.exp(-this.accrual(years));
  }

  /** Continuously compounded. */
  zeroRatePercent(years: number): number {
    const time = Math.max(years, INSTANT_YEARS);
    return (100 * this.accrual(time)) / time;
  }

  /** This curve with `shiftPercent(years)` added to each continuously compounded zero rate. */
  shifted(shiftPercent: (years: number) => number): DiscountCurve {
    return new DiscountCurve((years) => this.accrual(years) + (shiftPercent(years) * years) / 100);
  }
}
