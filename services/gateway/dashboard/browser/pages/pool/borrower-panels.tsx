import type { Pool, PoolProfile } from '../../../../api-types.js';
import { ChartPanel } from '../../charts/chart-panel.js';
import type { Plot } from '../../charts/plot.js';
import { useAnswer } from '../../live/requests.js';
import { signedWhole, tenths, whole } from '../../text/numbers.js';

/** What is computed from a pool's loans on request is asked for again no sooner than this. */
export const LOANS_REST_MS = 15_000;

function missedOpportunitiesPlot({ byMissedOpportunities: slices, balance }: PoolProfile): Plot {
  const part = (shareOf: (woodheadShare: number) => number) =>
    slices.map((slice) => (100 * slice.balance * shareOf(slice.woodheadShare)) / balance);
  return {
    x: { label: 'W', values: slices.map((slice) => String(slice.missedOpportunities)) },
    y: { format: tenths },
    isStacked: true,
    series: [
      { label: 'Woodheads', colour: 1, kind: 'bars', values: part((share) => share) },
      { label: 'Others', colour: 0, kind: 'bars', values: part((share) => 1 - share) },
    ],
  };
}

const probabilityPlot = ({ byWoodheadProbability: bands, balance }: PoolProfile): Plot => ({
  x: {
    label: 'Probability, %',
    values: bands.map(({ from, to }) => `${whole(100 * from)}–${whole(100 * to)}`),
  },
  y: { format: tenths },
  series: [
    {
      label: 'Balance',
      colour: 1,
      kind: 'bars',
      values: bands.map((band) => (100 * band.balance) / balance),
    },
  ],
});

const sCurvePlot = ({ sCurve, incentiveBp }: PoolProfile): Plot => ({
  x: { label: 'Incentive, bp', values: sCurve.map((point) => point.incentiveBp), format: signedWhole },
  y: { format: tenths, fromZero: true },
  series: [
    { label: 'This pool', colour: 0, values: sCurve.map((point) => point.cprPercent) },
    { label: 'With W = 0', colour: 5, kind: 'dashed', values: sCurve.map((point) => point.freshCprPercent) },
  ],
  marker: { label: `today ${signedWhole(incentiveBp)}`, x: incentiveBp },
});

export function BorrowerPanels({ pool: { poolId, version, woodheadShare } }: { pool: Pool }) {
  const answer = useAnswer('GET /api/pools/{poolId}/profile', { poolId }, { version, restMs: LOANS_REST_MS });
  const panel = (title: string, note: string, plotOf: (profile: PoolProfile) => Plot) => (
    <ChartPanel
      title={title}
      note={note}
      span={4}
      subject={poolId}
      answer={answer}
      plot={answer.value && plotOf(answer.value)}
    />
  );
  return (
    <>
      {panel('S-curve', 'CPR % next month', sCurvePlot)}
      {panel('Missed opportunities', '% of balance, by W', missedOpportunitiesPlot)}
      {panel('Woodhead probability', `% of balance; mean ${tenths(100 * woodheadShare)}%`, probabilityPlot)}
    </>
  );
}
