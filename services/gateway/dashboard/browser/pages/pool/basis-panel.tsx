import type { Pool } from '../../../../api-types.js';
import { completeness, counted, hundredths, MISSING, points, tenths, whole } from '../../text/numbers.js';
import { Age } from '../../widgets/age.js';
import { Facts } from '../../widgets/figures.js';
import { Panel } from '../../widgets/panel.js';

export const fallbackWords = (fallbacks: readonly string[]): string =>
  fallbacks.map((name) => name.replaceAll('-', ' ')).join('; ') || 'none';

export const Basis = ({ pool }: { pool: Pool }) => (
  <Panel title="What the price is made of" span={4}>
    <Facts
      facts={[
        ['Priced', <Age timeMs={pool.publishedAtMs} />],
        ['Market', `${pool.marketTime}, for the end of ${pool.asOf}`],
        [
          'Mortgage rate, 10-year',
          `${hundredths(pool.mortgageRatePercent)}%, ${hundredths(pool.tenYearYieldPercent)}%`,
        ],
        ['Newest report', pool.latestReportMonth ?? MISSING],
        [`Reported for ${pool.asOf}`, `${completeness(pool.reportedShare)} of balance`],
        ['Never reported', counted(pool.unreportedLoanCount, 'loan')],
        ['Delinquent', `${tenths(100 * pool.delinquentShare)}% of balance`],
        ['Accrued interest', `${points(pool.accruedInterest)} per 100`],
        ['Model', pool.modelVersion],
        ['Rates', `${pool.rateModel}, volatility × ${pool.volatilityScale}`],
        ['Paths', `${whole(pool.paths)}, seed ${pool.seed}, ${pool.method}`],
        ['Fallbacks', fallbackWords(pool.fallbacks)],
      ]}
    />
  </Panel>
);
