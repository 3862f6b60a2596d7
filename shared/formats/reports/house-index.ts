import type { HouseIndex, RegionIndex } from '../../estimation/repeat-sales/house-index.js';
import { varianceText } from '../../estimation/repeat-sales/variance.js';
import { chart } from './chart.js';
import type { Content, Html } from './html.js';
import { cautions, page, panels, section } from './page.js';
import { figure } from './table.js';

function indexChart({ region, pairs, points }: RegionIndex, wide: boolean): Html {
  const moved = (errors: number) =>
    points.map(({ index, standardError }) =>
      index === null || standardError === null ? null : index * Math.exp(errors * standardError),
    );
  return chart({
    title: `${region}, from ${figure(pairs, 0)} pairs`,
    kind: 'line',
    xLabel: 'Period',
    yLabel: 'Index',
    digits: 2,
    categories: points.map(({ period }) => period),
    series: [
      { name: 'index', actual: true, values: points.map(({ index }) => index) },
      { name: '95% interval, low', values: moved(-1.96) },
      { name: 'high', values: moved(1.96) },
    ],
    wide,
  });
}

function varianceSection({ houseVariance, secondStage }: HouseIndex): Content {
  if (!houseVariance || !secondStage) return null;
  const rows = secondStage.byYearsHeld;
  const percent = (variance: number) => 100 * Math.sqrt(variance);
  return section(
    'How far a house strays from the index',
    `After k quarters the variance of its log price about the index is A + B k + C k², with ${varianceText(houseVariance)}. This weights the pairs, and sets the chance of negative equity in the put option.`,
    panels(
      chart({
        title: 'Standard deviation by time between sales',
        kind: 'line',
        xLabel: 'Years between sales',
        yLabel: 'Standard deviation, %',
        digits: 1,
        categories: rows.map(({ years }) => `${years} to ${years + 1}`),
        counts: { name: 'Pairs', values: rows.map(({ pairs }) => pairs) },
        series: [
          { name: 'observed', actual: true, values: rows.map(({ observed }) => percent(observed)) },
          { name: 'fitted', values: rows.map(({ fitted }) => percent(fitted)) },
        ],
        wide: true,
      }),
    ),
  );
}

/** `source` names the sales, such as their files. */
export const houseIndexReport = (result: HouseIndex, source: string): string =>
  page(
    'Woodhead house price index',
    `${source}: ${figure(result.sales, 0)} sales.`,
    cautions(result.warnings),
    section(
      result.houseVariance ? 'Weighted repeat-sales index' : 'Unweighted repeat-sales index',
      'The geometric mean change in the prices of houses that sold more than once. Intervals are for the change since the first period.',
      panels(result.regions.map((region) => indexChart(region, result.regions.length === 1))),
    ),
    varianceSection(result),
  );
