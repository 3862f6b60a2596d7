import { isDate } from '../mortgage/calendar.js';
import { problemWithRevision, problemWithState } from '../mortgage/validation.js';
import { MARKET_SERIES, type MarketObservation, type MarketSeries, NATIONAL } from './observation.js';

const MAX_TENOR_MONTHS = 1200;

const RANGES: Record<MarketSeries, { name: string; low: number; high: number; regional: boolean }> = {
  mortgage30: { name: '30-year mortgage rate in percent', low: 0.25, high: 30, regional: false },
  mortgage15: { name: '15-year mortgage rate in percent', low: 0.25, high: 30, regional: false },
  treasury: { name: 'Treasury yield in percent', low: -5, high: 30, regional: false },
  unemployment: { name: 'unemployment rate in percent', low: 0, high: 60, regional: true },
  housePrice: { name: 'house price index', low: 0.01, high: 1e7, regional: true },
  divorce: { name: 'divorce rate per 1,000 people', low: 0, high: 50, regional: true },
};

/** A curve's tenors come together, and share a date. */
let lastSoundDate = '2000-01-01';

function problemWithTenor({ series, tenorMonths }: MarketObservation): string | null {
  if (series !== 'treasury')
    return tenorMonths === 0 ? null : `The tenor is ${tenorMonths}. Expected 0 for ${series}.`;
  if (tenorMonths >= 1 && tenorMonths <= MAX_TENOR_MONTHS) return null;
  return `The tenor is ${tenorMonths}. Expected 1 to ${MAX_TENOR_MONTHS} months.`;
}

/** Why the observation cannot be used, as whole sentences; null if it can. */
export function problemWithObservation(observation: MarketObservation): string | null {
  const { series, region, date, value, revision } = observation;
  if (!MARKET_SERIES.includes(series))
    return `The series is "${series.slice(0, 40)}". Expected one of ${MARKET_SERIES.join(', ')}.`;
  const { name, low, high, regional } = RANGES[series];
  if (!(value >= low && value <= high))
    return `The ${name} is ${value}. Expected a number from ${low} to ${high}.`;
  if (date !== lastSoundDate && !isDate(date))
    return `"${date.slice(0, 40)}" is not a date. Expected one such as 2012-12-31.`;
  lastSoundDate = date;
  if (!regional && region !== NATIONAL)
    return `The region is "${region.slice(0, 40)}". Expected ${NATIONAL} for ${series}.`;
  return (
    (region === NATIONAL ? null : problemWithState(region)) ??
    problemWithTenor(observation) ??
    problemWithRevision(revision)
  );
}
