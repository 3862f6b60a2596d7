// Market observations laid out as FRED, the Treasury and FHFA publish theirs.
import { type MarketObservation, type MarketSeries, NATIONAL } from '../../market/observation.js';

const csv = (rows: readonly (readonly (string | number)[])[]): string =>
  rows.map((cells) => `${cells.join(',')}\n`).join('');

/** A header, then a row for each date in the order given, with a column for each name. */
function byDate(
  observations: readonly MarketObservation[],
  dateHeader: string,
  nameOf: (observation: MarketObservation) => string,
) {
  const names = [...new Set(observations.map(nameOf))];
  const rows = new Map<string, (string | number)[]>();
  for (const observation of observations) {
    const row = rows.get(observation.date) ?? [observation.date, ...names.map(() => '')];
    row[1 + names.indexOf(nameOf(observation))] = observation.value;
    rows.set(observation.date, row);
  }
  return [[dateHeader, ...names], ...rows.values()];
}

const fred = (
  observations: readonly MarketObservation[],
  nameOf: (observation: MarketObservation) => string,
): string => csv(byDate(observations, 'observation_date', nameOf));

/** Newest first, with dates as month/day/year. */
function treasury(observations: readonly MarketObservation[]): string {
  const dated = observations.map(({ date, ...rest }) => ({
    ...rest,
    date: `${date.slice(5, 7)}/${date.slice(8)}/${date.slice(0, 4)}`,
  }));
  const [header, ...rows] = byDate(dated, 'Date', ({ tenorMonths }) =>
    tenorMonths < 12 ? `${tenorMonths} Mo` : `${tenorMonths / 12} Yr`,
  );
  return csv([header, ...rows.reverse()]);
}

/** State, year, quarter and index, with no header. */
const fhfa = (observations: readonly MarketObservation[]): string =>
  csv(
    observations
      .toSorted((a, b) => a.region.localeCompare(b.region, 'en'))
      .map(({ region, date, value }) => [
        region,
        date.slice(0, 4),
        Math.ceil(Number(date.slice(5, 7)) / 3),
        value,
      ]),
  );

/** Each file's text by its name, from observations that are oldest first. */
export function marketFiles(observations: readonly MarketObservation[]): Record<string, string> {
  const of = (wanted: MarketSeries) => observations.filter(({ series }) => series === wanted);
  return {
    'MORTGAGE30US.csv': fred(of('mortgage30'), () => 'MORTGAGE30US'),
    'MORTGAGE15US.csv': fred(of('mortgage15'), () => 'MORTGAGE15US'),
    'yield-curve-rates.csv': treasury(of('treasury')),
    'unemployment.csv': fred(of('unemployment'), ({ region }) =>
      region === NATIONAL ? 'UNRATE' : `${region}UR`,
    ),
    'hpi_at_state.csv': fhfa(of('housePrice')),
    'divorce-rates.csv': csv([
      ['date', 'state', 'divorce_rate'],
      ...of('divorce').map(({ date, region, value }) => [date, region, value]),
    ]),
  };
}
