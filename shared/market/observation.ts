export const MARKET_SERIES = [
  'mortgage30',
  'mortgage15',
  'treasury',
  'unemployment',
  'housePrice',
  'divorce',
] as const;
export type MarketSeries = (typeof MARKET_SERIES)[number];

export const NATIONAL = 'US';

/** One published number. */
export interface MarketObservation {
  series: MarketSeries;
  /** A state's postal code, or `US`. Rates are always `US`. */
  region: string;
  /** The maturity of a Treasury par yield; 0 for every other series. */
  tenorMonths: number;
  /** `YYYY-MM-DD`. */
  date: string;
  /** Percent for rates and unemployment, index points for house prices, divorces per 1,000 people. */
  value: number;
  /** Of two values for one series and date, the higher revision holds. */
  revision: number;
}
