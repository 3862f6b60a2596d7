import { expect, test } from 'vitest';
import { problemWithObservation } from '../../shared/market/validation.js';
import { problemWithLoanEvent } from '../../shared/mortgage/validation.js';
import { read, tape } from './reading.js';

test('every number in a loan event must be finite and in range', async () => {
  const [event] = (await read(tape([{ report_month: '2021-06' }]))).events;
  expect(problemWithLoanEvent(event)).toBeNull();
  const notNumbers = ['poolId', 'state', 'status', 'workout', 'lowDocumentation', 'bankruptcy'];
  for (const part of ['terms', 'report']) {
    for (const field of Object.keys(event[part]).filter((name) => !notNumbers.includes(name))) {
      for (const value of [NaN, Infinity, -1e6, 1e15])
        expect(
          problemWithLoanEvent({ ...event, [part]: { ...event[part], [field]: value } }),
          `${field} ${value}`,
        ).toMatch(/^The .*\.$/);
    }
  }
  for (const change of [
    { loanId: '' },
    { loanId: 'x'.repeat(129) },
    { revision: 2 ** 53 },
    { terms: null, report: null },
    { terms: { ...event.terms, state: 'oh' } },
    { report: { ...event.report, status: 'gone' } },
  ])
    expect(problemWithLoanEvent({ ...event, ...change })).not.toBeNull();
});

const YIELD = {
  series: 'treasury',
  region: 'US',
  tenorMonths: 12,
  date: '2020-02-29',
  value: -0.02,
  revision: 1,
};

test.each([
  { value: NaN },
  { value: 31 },
  { date: '2021-02-29' },
  { date: '' },
  { region: 'OH' },
  { tenorMonths: 0 },
  { series: 'gold' },
  { revision: -1 },
  { series: 'unemployment', value: 4 },
  { series: 'divorce', value: 4, tenorMonths: 0, region: 'ZZ' },
])('an observation with %j has a problem', (change) => {
  expect(problemWithObservation(YIELD)).toBeNull();
  expect(problemWithObservation({ ...YIELD, ...change })).toMatch(/Expected/);
});
