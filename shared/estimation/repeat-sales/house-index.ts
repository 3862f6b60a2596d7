// The weighted repeat-sales index in three stages: levels, the variance of what is left, and levels again by weight.
import { WoodheadError } from '../../errors.js';
import { NATIONAL } from '../../market/observation.js';
import { formatMonth, formatQuarter, lastDayOf } from '../../mortgage/calendar.js';
import { FitError } from '../problems.js';
import { fitLevels, type Levels, linkedPairs, residualOf } from './levels.js';
import { pairsOf, type Sale, type SalePair } from './pairs.js';
import { fitVariance, type HouseVariance, varianceAfter, type VarianceFit } from './variance.js';

export interface HouseSale extends Sale {
  /** Each state gets its own index. Sales with none make the national one. */
  state?: string | null;
}

export interface HouseIndexOptions {
  /** `quarter` unless given. */
  period?: 'month' | 'quarter';
  /** The variance by which pairs are weighted: `a + b k + c k^2` unless given. `none` stops after the first stage. */
  weighting?: 'quadratic' | 'linear' | 'none';
  allPairs?: boolean;
  /** Leaves out pairs that are closer than this. */
  minimumMonths?: number;
  /** The index in its first period; 100 unless given. */
  base?: number;
}

export interface IndexPoint {
  period: string;
  /** The period's last day. */
  date: string;
  /** Null for a period that no chain of pairs joins to the others. */
  index: number | null;
  /** Of its log, against the first period. */
  standardError: number | null;
  pairs: number;
}

export interface RegionIndex {
  region: string;
  pairs: number;
  unlinkedPairs: number;
  points: IndexPoint[];
}

export interface HouseIndex {
  sales: number;
  regions: RegionIndex[];
  /** For a model's `measurement.houseVariance`, with k in quarters. Null if it was not, or could not be, fitted. */
  houseVariance: HouseVariance | null;
  secondStage:
    | (Omit<VarianceFit, 'variance'> & {
        byYearsHeld: { years: number; pairs: number; observed: number; fitted: number }[];
      })
    | null;
  warnings: string[];
}

interface Region {
  region: string;
  pairs: SalePair[];
  unlinkedPairs: number;
  levels: Levels;
}

/** Pairs beyond those that the levels use up. With fewer, the second stage would be fitting noise. */
const FEWEST_SPARE_PAIRS = 30;
const THIN_PERIOD_PAIRS = 10;

const some = (names: readonly string[]) =>
  names.slice(0, 6).join(', ') + (names.length > 6 ? ` and ${names.length - 6} more` : '');

function firstStage(
  sales: readonly HouseSale[],
  periodMonths: number,
  options: HouseIndexOptions,
  warnings: string[],
): Region[] {
  const byRegion = new Map<string, Sale[]>();
  for (const sale of sales) {
    if (!(sale.price > 0 && sale.price < Infinity && Number.isInteger(sale.month)))
      throw new WoodheadError(
        'input',
        `A sale of ${sale.propertyId} has the price ${sale.price} and the month ${sale.month}. Expected a price above 0, and a month from monthOf.`,
      );
    const region = sale.state ?? NATIONAL;
    if (!byRegion.has(region)) byRegion.set(region, []);
    byRegion.get(region)?.push(sale);
  }
  const { allPairs = false, minimumMonths = 0 } = options;
  return [...byRegion.keys()].sort().flatMap((region) => {
    const all = pairsOf(byRegion.get(region)!, { periodMonths, allPairs, minimumMonths });
    if (all.length === 0) {
      warnings.push(`${region} has no index: none of its houses sold in two different periods.`);
      return [];
    }
    const pairs = linkedPairs(all);
    return { region, pairs, unlinkedPairs: all.length - pairs.length, levels: fitLevels(pairs, () => 1) };
  });
}

/** One variance for all regions, as a model file has. */
function secondStage(
  regions: readonly Region[],
  periodMonths: number,
  quadratic: boolean,
  warnings: string[],
) {
  const column = (valueOf: (pair: SalePair, levels: Levels) => number) =>
    Float64Array.from(regions.flatMap(({ pairs, levels }) => pairs.map((pair) => valueOf(pair, levels))));
  const quarters = column(({ from, to }) => ((to - from) * periodMonths) / 3);
  const squares = column((pair, levels) => residualOf(levels, pair) ** 2);
  const spare = regions.reduce((sum, { pairs, levels }) => sum + pairs.length - levels.size + 1, 0);
  if (spare < FEWEST_SPARE_PAIRS || squares.every((square) => square < 1e-20)) {
    const cause =
      spare < FEWEST_SPARE_PAIRS
        ? `that needs ${FEWEST_SPARE_PAIRS} pairs beyond one a period, and there are ${spare}`
        : 'every house follows the index exactly';
    warnings.push(`The index is unweighted, and has no variance for the put option: ${cause}.`);
    return null;
  }
  const { variance, ...fit } = fitVariance(quarters, squares, quadratic);
  const negative = Object.entries(fit.unconstrained).flatMap(([term, value]) =>
    value < 0 ? term.toUpperCase() : [],
  );
  if (negative.length > 0)
    warnings.push(
      `Least squares makes ${negative.join(' and ')} negative${fit.nonPositivePairs > 0 ? `, and gives ${fit.nonPositivePairs} pairs a variance of 0 or less` : ''}. The variance was fitted again with no term below 0.`,
    );
  if (variance.b === 0 && variance.c === 0)
    warnings.push(
      'The variance does not grow with the time between sales, so the pairs weigh the same. Quick resales of renovated houses do this, and a higher --min-months leaves them out.',
    );
  return { variance, record: { ...fit, byYearsHeld: byYearsHeld(quarters, squares, variance) } };
}

function byYearsHeld(quarters: Float64Array, squares: Float64Array, variance: HouseVariance) {
  const sums: { pairs: number; observed: number; fitted: number }[] = [];
  quarters.forEach((k, pair) => {
    const sum = (sums[Math.floor(k / 4)] ??= { pairs: 0, observed: 0, fitted: 0 });
    sum.pairs++;
    sum.observed += squares[pair];
    sum.fitted += varianceAfter(variance, k);
  });
  return sums.flatMap(({ pairs, observed, fitted }, years) => ({
    years,
    pairs,
    observed: observed / pairs,
    fitted: fitted / pairs,
  }));
}

function indexOf(
  { region, pairs, unlinkedPairs, levels }: Region,
  periodMonths: number,
  base: number,
): RegionIndex {
  const periods = [...levels.keys()];
  const points = Array.from({ length: periods[periods.length - 1] - periods[0] + 1 }, (_, i): IndexPoint => {
    const period = periods[0] + i;
    const level = levels.get(period);
    return {
      period: periodMonths === 1 ? formatMonth(period) : formatQuarter(period),
      date: lastDayOf((period + 1) * periodMonths - 1),
      index: level ? base * Math.exp(level.logLevel) : null,
      standardError: level?.standardError ?? null,
      pairs: level?.pairs ?? 0,
    };
  });
  return { region, pairs: pairs.length, unlinkedPairs, points };
}

function cautionsOn({ region, unlinkedPairs, points }: RegionIndex): string[] {
  const where = (test: (point: IndexPoint) => boolean) =>
    some(points.filter(test).map(({ period }) => period));
  const gaps = where(({ index }) => index === null);
  const thin = where(({ pairs }) => pairs > 0 && pairs < THIN_PERIOD_PAIRS);
  return [
    unlinkedPairs > 0 &&
      `${region}: no chain of sales joins the periods of ${unlinkedPairs} of the pairs to the rest, so they were left out.`,
    gaps !== '' &&
      `${region} has no value in ${gaps}, which no pair joins to the other periods. Pricing carries the last value forward.`,
    thin !== '' && `${region} rests on fewer than ${THIN_PERIOD_PAIRS} pairs in ${thin}.`,
  ].filter((text) => text !== false);
}

export function fitHouseIndex(sales: readonly HouseSale[], options: HouseIndexOptions = {}): HouseIndex {
  const { weighting = 'quadratic', base = 100, minimumMonths } = options;
  const periodMonths = options.period === 'month' ? 1 : 3;
  const warnings: string[] = [];
  const first = firstStage(sales, periodMonths, options, warnings);
  if (first.length === 0)
    throw new FitError(
      'too-few-events',
      `Among ${sales.length.toLocaleString('en-US')} sales no house sold in two different ${periodMonths === 1 ? 'months' : 'quarters'}${minimumMonths ? `, ${minimumMonths} or more months apart` : ''}.`,
      'A repeat-sales index needs such pairs. Check that the id names the house and not the sale.',
    );
  const second =
    weighting === 'none' ? null : secondStage(first, periodMonths, weighting === 'quadratic', warnings);
  const regions = first.map((region) => {
    const levels = second
      ? fitLevels(
          region.pairs,
          ({ from, to }) => 1 / varianceAfter(second.variance, ((to - from) * periodMonths) / 3),
        )
      : region.levels;
    return indexOf({ ...region, levels }, periodMonths, base);
  });
  return {
    sales: sales.length,
    regions,
    houseVariance: second?.variance ?? null,
    secondStage: second?.record ?? null,
    warnings: [...warnings, ...regions.flatMap(cautionsOn)],
  };
}
