import type { Pool, PoolExitsRecord } from '../../../../api-types.js';
import { ChartPanel } from '../../charts/chart-panel.js';
import type { Plot } from '../../charts/plot.js';
import { Refusal } from '../../live/api.js';
import { status } from '../../live/documents.js';
import { useAnswer } from '../../live/requests.js';
import { useWatched } from '../../live/watched.js';
import { useQuery } from '../../shell/route.js';
import { counted, hundredths, signed, tenths } from '../../text/numbers.js';
import { Choice } from '../../widgets/controls.js';

const RISKS = { prepay: 'CPR', default: 'CDR' };
/** Two-sided, a true model passes this about three times in a thousand. */
export const SURPRISING_Z = 3;

function plotOf({ quarters }: PoolExitsRecord, risk: keyof typeof RISKS): Plot {
  const actual = (isComplete: boolean) =>
    quarters.map((quarter) => (quarter.complete === isComplete ? quarter[risk].actualRatePercent : null));
  const partial = {
    label: 'Actual, partly reported',
    colour: 5,
    kind: 'bars' as const,
    values: actual(false),
  };
  return {
    x: { label: 'Quarter', values: quarters.map(({ quarter }) => quarter) },
    y: { format: hundredths },
    series: [
      { label: 'Actual', colour: 0, kind: 'bars', values: actual(true) },
      ...(quarters.every(({ complete }) => complete) ? [] : [partial]),
      { label: 'Expected', colour: 1, values: quarters.map((quarter) => quarter[risk].expectedRatePercent) },
    ],
  };
}

export function Experience({ pool }: { pool: Pool }) {
  const { poolId } = pool;
  // Exits are not streamed and can change after the price, so they are read again with each heartbeat.
  const version = useWatched(status)?.nowMs;
  const [choice, setRisk] = useQuery('exits', 'prepay');
  const risk = choice === 'default' ? choice : 'prepay';
  const answer = useAnswer('GET /api/pools/{poolId}/exits', { poolId }, { version });
  const isAwaited = answer.error instanceof Refusal && answer.error.code === 'not-found';
  const { actual, expected, zScore } = risk === 'prepay' ? pool.prepayExperience : pool.defaultExperience;
  const isOff = Math.abs(zScore ?? 0) > SURPRISING_Z;
  const footer = zScore !== null && (
    <p class={isOff ? 'notice warn' : 'body note'}>
      In all, {counted(actual, 'loan')} {risk === 'prepay' ? 'prepaid' : 'defaulted'} where the model expected{' '}
      {tenths(expected)} (z = {signed(1)(zScore)}).
      {isOff && ' The model does not fit this pool: consider a refit.'}
    </p>
  );
  return (
    <ChartPanel
      title={`Actual against expected ${RISKS[risk]}`}
      note="% a year, by count of loans"
      span={8}
      subject={poolId}
      answer={isAwaited ? undefined : answer}
      waiting="Exits by quarter follow the price. They come from the monitor service."
      plot={answer.value && plotOf(answer.value, risk)}
      empty="No quarter has closed since these loans were first reported"
      actions={<Choice label="Kind of exit" options={RISKS} value={risk} onChange={setRisk} />}
      footer={footer}
    />
  );
}
