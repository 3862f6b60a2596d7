import type { CashFlow, Pool } from '../../../../api-types.js';
import { ChartPanel } from '../../charts/chart-panel.js';
import type { Plot } from '../../charts/plot.js';
import { useAnswer } from '../../live/requests.js';
import { briefCompact, hundredths, whole } from '../../text/numbers.js';
import { type Column, summed } from '../../widgets/columns.js';
import { ExportButton } from '../../widgets/export.js';
import { Grid } from '../../widgets/grid.js';
import { Panel } from '../../widgets/panel.js';
import { LOANS_REST_MS } from './borrower-panels.js';

const amount = (id: Exclude<keyof CashFlow, 'month'>, title: string): Column<CashFlow> =>
  summed({ id, title, widthPx: 100, format: whole, value: (flow) => flow[id] });

const COLUMNS: Column<CashFlow>[] = [
  { id: 'month', title: 'Month', widthPx: 80, value: (flow) => flow.month, total: () => 'Total' },
  { ...amount('openingBalance', 'Balance'), unit: 'opening', total: undefined },
  amount('netInterest', 'Net interest'),
  amount('servicingFee', 'Servicing fee'),
  { ...amount('scheduledPrincipal', 'Scheduled'), unit: 'principal' },
  { ...amount('prepaidPrincipal', 'Prepaid'), unit: 'principal' },
  { ...amount('defaultedBalance', 'Defaulted'), unit: 'balance' },
  amount('recovery', 'Recovery'),
  amount('loss', 'Loss'),
  { ...amount('cashFlow', 'Cash flow'), unit: 'to the holder' },
  { id: 'cprPercent', title: 'CPR', unit: '%', format: hundredths, value: (flow) => flow.cprPercent },
  { id: 'cdrPercent', title: 'CDR', unit: '%', format: hundredths, value: (flow) => flow.cdrPercent },
];

const monthsOf = (flows: CashFlow[]) => ({ label: 'Month', values: flows.map((flow) => flow.month) });

const cashPlot = (flows: CashFlow[]): Plot => ({
  x: monthsOf(flows),
  y: { format: whole, tickFormat: briefCompact },
  isStacked: true,
  series: [
    { label: 'Net interest', colour: 2, kind: 'bars', values: flows.map((flow) => flow.netInterest) },
    { label: 'Scheduled', colour: 0, kind: 'bars', values: flows.map((flow) => flow.scheduledPrincipal) },
    { label: 'Prepaid', colour: 1, kind: 'bars', values: flows.map((flow) => flow.prepaidPrincipal) },
    { label: 'Recovery', colour: 4, kind: 'bars', values: flows.map((flow) => flow.recovery) },
  ],
});

function speedPlot(flows: CashFlow[]): Plot {
  // In the last month all that is left falls due, and there is no speed.
  const paying = flows.filter((flow) => flow.openingBalance > 0).slice(0, -1);
  return {
    x: monthsOf(paying),
    y: { format: hundredths, fromZero: true },
    series: [
      { label: 'CPR', colour: 1, values: paying.map((flow) => flow.cprPercent) },
      { label: 'CDR', colour: 4, values: paying.map((flow) => flow.cdrPercent) },
    ],
  };
}

export function CashFlows({ pool: { poolId, version } }: { pool: Pool }) {
  const answer = useAnswer(
    'GET /api/pools/{poolId}/cash-flows',
    { poolId },
    { version, restMs: LOANS_REST_MS },
  );
  const flows = answer.value?.months;
  const shared = { subject: poolId, answer, empty: 'No loan is left to pay' };
  return (
    <div class="panels">
      <ChartPanel
        title="Projected cash flows"
        note="a month, mean over paths"
        span={8}
        plot={flows && cashPlot(flows)}
        {...shared}
      />
      <ChartPanel
        title="Projected speeds"
        note="% a year"
        span={4}
        plot={flows && speedPlot(flows)}
        {...shared}
      />
      {flows && flows.length > 0 && (
        <Panel
          title="Month by month"
          note={`from the end of ${answer.value?.asOf}, under ${answer.value?.modelVersion}`}
          actions={<ExportButton isMain name={`${poolId} cash flows`} columns={COLUMNS} rows={() => flows} />}
        >
          <Grid label="Cash flows" columns={COLUMNS} rows={flows} keyOf={(flow) => flow.month} />
        </Panel>
      )}
    </div>
  );
}
