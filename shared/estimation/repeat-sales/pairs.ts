// From sales to pairs of sales of one house.
import type { Month } from '../../mortgage/calendar.js';

export interface Sale {
  propertyId: string;
  month: Month;
  price: number;
}

/** Periods are months or quarters, numbered as `Month` and `Quarter` are. */
export interface SalePair {
  from: number;
  to: number;
  logChange: number;
}

export interface Pairing {
  periodMonths: number;
  /** Pairs each sale with every later one, and not only the next. */
  allPairs: boolean;
  minimumMonths: number;
}

/** A house's sales in order, with only the highest price of any one period, and of equal prices the first. */
function onePerPeriod(sales: Sale[], periodOf: (sale: Sale) => number): Sale[] {
  sales.sort((a, b) => periodOf(a) - periodOf(b) || b.price - a.price || a.month - b.month);
  return sales.filter((sale, i) => i === 0 || periodOf(sale) !== periodOf(sales[i - 1]));
}

export function pairsOf(
  sales: readonly Sale[],
  { periodMonths, allPairs, minimumMonths }: Pairing,
): SalePair[] {
  const periodOf = ({ month }: Sale) => Math.floor(month / periodMonths);
  const houses = new Map<string, Sale[]>();
  for (const sale of sales) {
    const earlier = houses.get(sale.propertyId);
    if (earlier) earlier.push(sale);
    else houses.set(sale.propertyId, [sale]);
  }
  const pairs: SalePair[] = [];
  for (const house of houses.values()) {
    const kept = onePerPeriod(house, periodOf);
    kept.forEach((first, i) => {
      for (const second of kept.slice(i + 1, allPairs ? undefined : i + 2))
        if (second.month - first.month >= minimumMonths)
          pairs.push({
            from: periodOf(first),
            to: periodOf(second),
            logChange: Math.log(second.price / first.price),
          });
    });
  }
  return pairs;
}
