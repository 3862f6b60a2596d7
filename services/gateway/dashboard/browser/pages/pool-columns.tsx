import type { Pool, PoolRisk } from '../../../api-types.js';
import { documents, TREND_LENGTH, trends } from '../live/documents.js';
import { linkTo } from '../shell/route.js';
import { compact, completeness, counted, hundredths, points, signedPoints } from '../text/numbers.js';
import { tenths, weightedMean, whole } from '../text/numbers.js';
import { Age } from '../widgets/age.js';
import { type Column, type FigureColumn, summed } from '../widgets/columns.js';

export const poolLink = (poolId: string): string => linkTo(['pools', poolId]);

export const lastMoveOf = ({ price, previousPrice }: Pool): number | null =>
  price === null || previousPrice === null ? null : price - previousPrice;

export const marketValueOf = ({ price, balance }: Pool): number => ((price ?? 0) * balance) / 100;

/** The newest figures, which may belong to an earlier price. */
export const riskOf = ({ poolId, price }: Pool): PoolRisk['risk'] | undefined =>
  price === null ? undefined : documents.risk.value.get(poolId)?.risk;

export const byBalance = (valueOf: (pool: Pool) => number | null) => (pools: readonly Pool[]) =>
  weightedMean(pools, valueOf, ({ balance }) => balance);

const durationOf = (pool: Pool) => riskOf(pool)?.effectiveDuration ?? null;
export const meanDuration = (pools: readonly Pool[]) => weightedMean(pools, durationOf, marketValueOf);

export function reportingGap({ reportedShare, latestReportMonth, asOf, loanCount }: Pool): string | null {
  if (reportedShare >= 1 || loanCount === 0) return null;
  if (latestReportMonth === null) return 'No loan has reported. All are taken as alive and on schedule.';
  return `${completeness(reportedShare)} of the balance has reported for ${asOf}, and the rest is rolled forward on schedule. The newest report is for ${latestReportMonth}.`;
}

function Trend({ prices = [] }: { prices?: number[] }) {
  const [width, height] = [52, 16];
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  const pointOf = (price: number, at: number) => {
    const x = width - ((prices.length - 1 - at) * width) / Math.max(prices.length - 1, TREND_LENGTH / 6);
    return `${x.toFixed(1)},${(1 + (height - 2) * (high > low ? (high - price) / (high - low) : 0.5)).toFixed(1)}`;
  };
  return (
    <svg class="trend" width={width} height={height} aria-hidden="true">
      <polyline points={prices.map(pointOf).join(' ')} />
    </svg>
  );
}

const averaged = (column: FigureColumn<Pool>): Column<Pool> => ({
  total: byBalance(column.value),
  ...column,
});

const exported = (...fields: ('asOf' | 'marketTime' | 'latestReportMonth' | 'modelVersion' | 'quote')[]) =>
  fields.map((id): Column<Pool> => ({ id, title: id, value: (pool) => pool[id], isExportOnly: true }));

/** A pool with no loan left has no averages. */
const whileLive = (valueOf: (pool: Pool) => number) => (pool: Pool) =>
  pool.loanCount > 0 ? valueOf(pool) : null;

// prettier-ignore
export const POOL_COLUMNS: readonly Column<Pool>[] = [
  { id: 'poolId', title: 'Pool', widthPx: 140, value: (pool) => pool.poolId, link: (pool) => poolLink(pool.poolId),
    total: (pools) => counted(pools.length, 'pool') },
  averaged({ id: 'price', title: 'Price', unit: 'per 100', widthPx: 72, format: points, emphasis: 'flash',
    help: 'Clean price per 100 of current balance', value: (pool) => pool.price }),
  averaged({ id: 'lastMove', title: 'Move', unit: 'points', format: signedPoints, emphasis: 'sign',
    help: 'Against the price before this one', value: lastMoveOf }),
  { id: 'trend', title: 'Trend', format: signedPoints, help: `The last ${TREND_LENGTH} prices that this page has seen`,
    value: (pool) => (pool.price === null ? null : pool.price - (trends.get(pool)?.[0] ?? pool.price)),
    show: (pool) => <Trend prices={trends.get(pool)} /> },
  { id: 'standardError', title: 'Error', unit: '± points', widthPx: 62, format: points,
    help: 'Monte Carlo standard error', value: (pool) => pool.standardError },
  summed({ id: 'balance', title: 'Balance', widthPx: 78, format: compact, value: (pool) => pool.balance }),
  summed({ id: 'marketValue', title: 'Value', widthPx: 78, format: compact, help: 'Price times balance', value: marketValueOf }),
  summed({ id: 'loanCount', title: 'Loans', unit: 'live', format: whole, value: (pool) => pool.loanCount }),
  averaged({ id: 'noteRatePercent', title: 'WAC', unit: '%', widthPx: 56, format: points,
    help: 'Note rate, weighted by balance', value: whileLive((pool) => pool.noteRatePercent) }),
  averaged({ id: 'ageMonths', title: 'WALA', unit: 'months', widthPx: 60, format: whole,
    help: 'Loan age, weighted by balance', value: whileLive((pool) => pool.ageMonths) }),
  averaged({ id: 'oasBp', title: 'OAS', unit: 'bp', widthPx: 50, format: whole,
    help: 'Option-adjusted spread', value: (pool) => pool.oasBp }),
  { id: 'effectiveDuration', title: 'Duration', unit: 'years', format: hundredths,
    help: 'Effective duration. Risk figures follow a price, and can be a few prices old', value: durationOf, total: meanDuration },
  averaged({ id: 'cprPercent', title: 'CPR', unit: '% 1 yr', widthPx: 56, format: tenths,
    help: 'Prepayment speed projected over the next twelve months', value: (pool) => riskOf(pool)?.cprPercent ?? null }),
  averaged({ id: 'missedOpportunities', title: 'W', unit: 'quarters', widthPx: 62, format: tenths,
    help: 'Quarters in which refinancing would have paid and the loan stayed', value: whileLive((pool) => pool.missedOpportunities) }),
  averaged({ id: 'woodheadPercent', title: 'Woodhead', unit: '%', widthPx: 76, format: tenths,
    help: 'Share of the balance likely to be in the slowest group of borrowers', value: whileLive((pool) => 100 * pool.woodheadShare) }),
  averaged({ id: 'reportedShare', title: 'Reported', unit: 'of balance', widthPx: 72, format: completeness,
    help: 'Share of the balance that has reported for the as-of month', value: whileLive((pool) => pool.reportedShare), warning: reportingGap }),
  { id: 'publishedAt', title: 'Priced', unit: 'ago', widthPx: 62, format: whole,
    value: (pool) => new Date(pool.publishedAtMs).toISOString(), show: (pool) => <Age timeMs={pool.publishedAtMs} suffix="" /> },
  ...exported('quote', 'asOf', 'marketTime', 'latestReportMonth', 'modelVersion'),
];
