import type { CapitalAmounts } from '../../../../../shared/capital/results.js';
import type { BookDocument } from '../../../../../shared/portfolio/results.js';
import type { Pool } from '../../../api-types.js';
import { useDocuments } from '../live/documents.js';
import { compact, hundredths, tenths } from '../text/numbers.js';
import { type Figure, Figures } from '../widgets/figures.js';
import { Badge, Waiting } from '../widgets/notices.js';
import { Panel } from '../widgets/panel.js';

const TITLE = 'Capital';
const NOTE = 'Basel II IRB, under the champion';

const percent = (label: string, fraction: number | null, format = tenths): Figure => ({
  label,
  value: fraction === null ? null : 100 * fraction,
  format,
  unit: '%',
});

const amounts = (figures: CapitalAmounts & { riskWeight: number | null }): Figure[] => [
  { label: 'Capital', value: figures.capital, format: compact, help: '8% of risk-weighted assets' },
  { label: 'RWA', value: figures.rwa, format: compact, help: 'Risk-weighted assets' },
  percent('Risk weight', figures.riskWeight),
  { label: 'Exposure', value: figures.ead, format: compact },
  { label: 'Expected loss', value: figures.expectedLoss, format: compact },
];

export function PoolCapital({ pool }: { pool: Pool }) {
  const capital = useDocuments('risk').get(pool.poolId)?.capital;
  if (pool.loanCount === 0) return null;
  return (
    <Panel title={TITLE} note={NOTE}>
      {capital ? (
        <Figures
          kind="headline"
          figures={[
            ...amounts(capital),
            percent('PD, not in default', capital.performingPd, hundredths),
            percent('LGD', capital.lgd),
            { label: 'In default', value: capital.defaultedEad, format: compact },
          ]}
        />
      ) : (
        <Waiting>Capital follows the price…</Waiting>
      )}
    </Panel>
  );
}

export function BookCapital({ book: { capital } }: { book: BookDocument }) {
  const gap = capital.uncoveredFace > 0 && (
    <Badge tone="warn">{compact(capital.uncoveredFace)} of face is not counted yet</Badge>
  );
  return (
    <Panel title={TITLE} note={`${NOTE}; net long principal only`} actions={gap}>
      <Figures kind="headline" figures={amounts(capital)} />
    </Panel>
  );
}
