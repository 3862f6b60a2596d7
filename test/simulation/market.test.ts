import { expect, test } from 'vitest';
import { MarketHistory } from '../../shared/market/history.js';
import { problemWithObservation } from '../../shared/market/validation.js';
import { monthOf } from '../../shared/mortgage/calendar.js';
import { DiscountCurve } from '../../shared/rates/curve.js';
import { MarketSimulator } from '../../shared/simulation/market.js';

const START = monthOf(2000, 1);

test('stepping by days and by months gives one history', () => {
  const byDay = new MarketSimulator(4, START);
  const daily = Array.from({ length: 270 }, () => byDay.nextDay()).flat();
  const byMonth = new MarketSimulator(4, START);
  const monthly = [
    ...byMonth.through(START + 4),
    ...byMonth.through(START + 4),
    ...byMonth.through(START + 11),
  ];
  const seen = new Set(daily.map((observation) => JSON.stringify(observation)));
  expect(monthly.filter((observation) => !seen.has(JSON.stringify(observation)))).toEqual([]);
  expect(monthly.filter(({ tenorMonths }) => tenorMonths === 120)).toHaveLength(12);
  expect(monthly.filter(({ series }) => series === 'mortgage30')).toHaveLength(52);
});

test('each tick is the next weekday with a whole curve', () => {
  const market = new MarketSimulator(1, START);
  market.through(monthOf(2000, 3));
  const curves = Array.from({ length: 6 }, () =>
    market.nextDay().filter(({ series }) => series === 'treasury'),
  );
  expect(curves.map(([{ date }]) => date.slice(5))).toEqual([
    '04-03',
    '04-04',
    '04-05',
    '04-06',
    '04-07',
    '04-10',
  ]);
  expect(curves.every((curve) => curve.length === 11)).toBe(true);
});

test.each([1, 2, 3, 4])(
  'seed %i gives thirty years of valid figures, usable curves and rate cycles',
  (seed) => {
    const observations = new MarketSimulator(seed, START).through(START + 359);
    expect(observations.map(problemWithObservation).filter(Boolean)).toEqual([]);
    const history = new MarketHistory(observations);
    for (let month = START; month < START + 360; month += 36)
      expect(DiscountCurve.fromParYields(history.asOf(month).rates().parYields).discount(30)).toBeLessThan(1);
    const rates = observations.filter(({ series }) => series === 'mortgage30').map(({ value }) => value);
    expect(Math.max(...rates) - Math.min(...rates)).toBeGreaterThan(3);
    expect(Math.min(...rates)).toBeGreaterThan(1.5);
    expect(Math.max(...rates)).toBeLessThan(11);
  },
);
