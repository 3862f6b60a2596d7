import { describe, expect, test } from 'vitest';
import { backtest } from '../../shared/estimation/backtest/backtest.js';
import { amend, amendEach, specificationOf } from '../../shared/estimation/specification.js';
import { backtestReport } from '../../shared/formats/reports/backtest.js';
import { chart } from '../../shared/formats/reports/chart.js';
import { MarketHistory } from '../../shared/market/history.js';
import { monthOf } from '../../shared/mortgage/calendar.js';
import { DATES, market, observations, simulated, truth } from './books.js';

const FIT_THROUGH = 2012 * 4 + 3;
const plan = (changes) => ({
  fitThrough: FIT_THROUGH,
  specifications: [],
  fixed: [],
  defaultEvent: 'exit',
  ...changes,
});
const right = specificationOf(truth());
const blind = amend(right, { name: 'blind', drop: ['call'] });
const sample = simulated(truth(), { loans: 3000 });
const result = backtest(sample, plan({ specifications: [blind, right] }));

test('the model that made the loans ranks first by both measures', () => {
  expect(
    result.models.map(({ name, logLossRank, cprErrorRank }) => [name, logLossRank, cprErrorRank]),
  ).toEqual([
    ['truth', 1, 1],
    ['blind', 2, 2],
  ]);
  expect(result.models[0].expected.prepay / result.actual.prepay).toBeCloseTo(1, 0.7);
});

test('the charts follow the order of the ranking', () => {
  const heldOut = result.byQuarter.filter((row) => row.heldOut);
  const error = heldOut.reduce(
    (sum, { actual, predicted }) => sum + Math.abs(predicted[0].prepay - actual.prepay),
    0,
  );
  expect(heldOut.map(({ label }) => label).at(0)).toBe('2013Q1');
  expect(error / heldOut.length).toBeCloseTo(result.models[0].cprError, 10);
});

test('each cut, and the residuals, account for every held-out loan-quarter and exit', () => {
  for (const rows of [result.byIncentive, result.byAge, result.byMissedOpportunities])
    expect(rows.reduce((sum, row) => sum + row.loanQuarters, 0)).toBe(result.loanQuarters);
  const residuals = result.residuals.byLtv.reduce((sum, { loans, values }) => sum + loans * values[0], 0);
  expect(residuals).toBeCloseTo(result.actual.prepay - result.models[0].expected.prepay, 6);
});

test('what happens after the fitted period leaves the fit alone', () => {
  const shifts = [{ fromMonth: monthOf(2013, 1), poolIds: null, prepay: 3, default: 1 }];
  const [faster] = backtest(
    simulated(truth(), { loans: 3000, shifts }),
    plan({ specifications: [right] }),
  ).models;
  expect(faster.model.prepay).toEqual(result.models[0].model.prepay);
  expect(faster.cprBias).toBeLessThan(-10);
});

describe('by hand', () => {
  const flat = (intercept) => ({
    intercept,
    baseline: { kind: 'flexible', ageMonths: [0], logHazards: [0] },
    coefficients: {},
  });
  // One loan in five prepays each quarter.
  const model = truth({ prepay: flat(-Math.log(0.8) / 3), default: flat(0) });
  const firstPaymentMonth = monthOf(2012, 10);
  const loan = (noteRatePercent, status, statusMonth) => ({
    ...sample.histories[0],
    terms: { ...sample.histories[0].terms, noteRatePercent, firstPaymentMonth },
    ...{ changes: [], status, statusMonth, atRiskFromMonth: firstPaymentMonth, seriouslyLateMonth: null },
  });
  const histories = [
    loan(30, 'prepaid', monthOf(2013, 2)),
    loan(30, 'active', monthOf(2013, 8)),
    loan(0.01, 'prepaid', monthOf(2013, 7)),
  ];
  const small = backtest({ histories, market, through: 2013 * 4 + 1 }, plan({ fixed: [model] }));

  test('log loss and CPR error', () => {
    expect(small).toMatchObject({ loanQuarters: 5, actual: { prepay: 1, default: 0 }, logLossOf: 'prepay' });
    expect(small.models[0].logLoss).toBeCloseTo(-(Math.log(0.2) + 4 * Math.log(0.8)) / 5, 10);
    const [predicted, first] = [100 * (1 - 0.8 ** 4), 100 * (1 - (2 / 3) ** 4)];
    expect(small.models[0].cprError).toBeCloseTo((first - predicted + predicted) / 2, 8);
  });

  test('Tables I and II', () => {
    const [never, few] = small.missedOpportunities;
    expect([never.loans, never.loanQuarters[0]]).toEqual([[1, 0, 0, 0], 3]);
    expect([few.missedOpportunities, few.loans[0], few.loanQuarters[0]]).toEqual(['1-2', 2, 5]);
    expect(never.meanCallPercent[0]).toBeLessThan(0);
    expect(few.meanCallPercent).toEqual([expect.toSatisfy((call) => call > 50), null, null, null]);
  });
});

test('a model that cannot be fitted is named, and the others are still ranked', () => {
  const few = { ...sample, histories: sample.histories.slice(0, 40) };
  const large = amend(right, { name: 'large', add: ['borrower'] });
  const { models, notFitted } = backtest(few, plan({ specifications: [large], fixed: [truth()] }));
  expect(models.map(({ name }) => name)).toEqual(['truth (as is)']);
  expect(notFitted).toEqual([{ name: 'large', reason: expect.stringContaining('Too few events') }]);
});

test('a covariate is dropped from the models that have it, and refused if none has', () => {
  const left = amendEach([blind, right], { drop: ['call'] }).map(
    ({ equations }) => equations.prepay.covariates,
  );
  expect(left).toEqual([blind.equations.prepay.covariates, blind.equations.prepay.covariates]);
  expect(() => amendEach([blind, right], { drop: ['dti'] })).toThrow(/"dti" is not in the model/);
  expect(() => amendEach([blind, right], { groups: 2 })).toThrow(/--groups and --starts apply only/);
});

test('a model that has seen the held-out quarters is flagged', () => {
  const { models } = backtest(sample, plan({ fitThrough: 2011 * 4, fixed: [result.models[0].model] }));
  expect(models[0].warnings).toEqual([expect.stringContaining('fitted through 2012Q4')]);
});

test('a refit is flagged if it borrows an equation that has seen the held-out quarters', () => {
  const specifications = [specificationOf(result.models[0].model)];
  const treatments = { prepay: 'levelled' };
  const { models } = backtest(sample, plan({ fitThrough: 2011 * 4, specifications, treatments }));
  expect(models[0].warnings).toEqual([expect.stringMatching(/prepayment equation.*seen the held-out/)]);
});

test('a gap in the mortgage rates that cuts the held-out period short is named', () => {
  const known = observations.filter(({ series, date }) => !series.startsWith('mortgage') || date < '2014');
  const cut = { ...sample, market: new MarketHistory(known).asOf(DATES.lastMonth) };
  const { models, byQuarter } = backtest(cut, plan({ fixed: [truth()] }));
  expect(byQuarter.at(-1).label).toBe('2013Q4');
  expect(models[0].warnings).toEqual([expect.stringContaining('no mortgage rate for 2014Q1')]);
});

test('a backtest of no model is refused', () => {
  expect(() => backtest(sample, plan({}))).toThrow(/no model to score/);
});

test('a fitted period that leaves nothing to forecast is refused', () => {
  expect(() => backtest(sample, plan({ fitThrough: sample.through, fixed: [truth()] }))).toThrow(
    /nothing to forecast/,
  );
});

describe('the report', () => {
  const hostile = '</svg><script>alert(1)</script>';
  const page = backtestReport(
    { ...result, models: result.models.map((model) => ({ ...model, name: hostile })) },
    hostile,
  );

  test('holds every chart and table, and loads nothing', () => {
    for (const title of [
      'CPR by quarter',
      'CPR by incentive',
      'CPR by age',
      'CPR by missed',
      'CDR by quarter',
      'Table I,',
      'Table II:',
      'Martingale residuals',
    ])
      expect(page).toContain(title);
    expect(page.match(/<svg/g)).toHaveLength(12);
    expect(page).not.toMatch(/(src|href)=|NaN|undefined/);
  });

  test("shows users' text as text", () => {
    const series = [{ name: hostile, values: [1] }];
    const drawn = chart({
      title: hostile,
      kind: 'bar',
      xLabel: hostile,
      yLabel: hostile,
      categories: [hostile],
      series,
      digits: 0,
    });
    expect(page + drawn.markup).not.toContain('<script');
  });
});
