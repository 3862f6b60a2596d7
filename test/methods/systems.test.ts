import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fitSystem } from '../../shared/estimation/systems/system.js';
import { hasRealData, realData } from '../support/needs.js';

const column = (...values) => Float64Array.from(values);
const ONES = column(1, 1, 1, 1);
const equation = (name, response, regressors) => ({
  name,
  response,
  regressors: new Map(Object.entries(regressors)),
});
const close = (values) => values.map((value) => expect.closeTo(value, 10));

describe('worked by hand', () => {
  const [x, y, z] = [column(2, 0, 3, 1), column(5, 1, 6, 4), column(1, 0, 1, 0)];

  test('least squares gives the slope 8 / 5, with its usual and its robust variance', () => {
    const fit = fitSystem([equation('y', y, { one: ONES, x })], { correctDegreesOfFreedom: true });
    expect(fit.names).toEqual(['y.one', 'y.x']);
    expect(fit.values).toEqual(close([1.6, 1.6]));
    // The residuals are 0.2, -0.6, -0.4 and 0.8, at 0.5, -1.5, 1.5 and -0.5 from the mean.
    expect(fit.covariance[1][1]).toBeCloseTo(1.2 / 2 / 5, 10);
    expect(fit.robustCovariance()[1][1]).toBeCloseTo((0.01 + 0.81 + 0.36 + 0.16) / 25, 10);
  });

  test('a binary instrument gives the ratio of the differences in means', () => {
    const instruments = new Map(Object.entries({ one: ONES, z }));
    expect(fitSystem([equation('y', y, { one: ONES, x })], { instruments }).values[1]).toBeCloseTo(
      (5.5 - 2.5) / (2.5 - 0.5),
      10,
    );
  });

  test('SUR is least squares when the equations share their regressors', () => {
    const system = [equation('y', y, { one: ONES, x }), equation('z', z, { one: ONES, x })];
    expect(fitSystem(system).values).toEqual(close([1.6, 1.6, -0.1, 0.4]));
  });

  test('a system that cannot be fitted says why', () => {
    const one = equation('y', y, { one: ONES, x });
    expect(() => fitSystem([equation('y', y, { one: ONES, x, again: x })])).toThrow(/again is collinear/);
    expect(() => fitSystem([one], { instruments: new Map([['one', ONES]]) })).toThrow(/not identified/);
    expect(() => fitSystem([one, { ...one, name: 'twin' }])).toThrow(/errors of the twin equation/);
    expect(() => fitSystem([equation('y', y, { one: ONES, x, y, z })])).toThrow(/only 4 observations/);
    expect(() => fitSystem([equation('y', y, { short: column(1) })])).toThrow(/differ in length/);
  });
});

describe.runIf(hasRealData())("R systemfit's saved estimates", () => {
  function rowsOf(name) {
    const [header, ...lines] = readFileSync(realData('..', 'reference', `${name}.csv`), 'utf8')
      .trim()
      .split(/\r?\n/);
    return lines.map((line) =>
      Object.fromEntries(line.split(',').map((cell, i) => [header.split(',')[i], cell])),
    );
  }
  const INSTRUMENTS = {
    kmenta: ['income', 'farmPrice', 'trend'],
    klein1: ['govExp', 'taxes', 'govWage', 'trend', 'capitalLag', 'corpProfLag', 'gnpLag'],
  };
  const RESPONSES = {
    demand: 'consump',
    supply: 'consump',
    Consumption: 'consump',
    PrivateWages: 'privWage',
  };

  test.each([
    ['grunfeld_GE_WH', 'OLS', 'df_corrected'],
    ['grunfeld_GE_WH', 'SUR', 'divide_by_T'],
    ['grunfeld_5firms', 'OLS', 'df_corrected'],
    ['grunfeld_5firms', 'SUR', 'divide_by_T'],
    ['klein1', 'OLS', 'df_corrected'],
    ['klein1', '2SLS', 'divide_by_T'],
    ['klein1', 'SUR', 'divide_by_T'],
    ['klein1', '3SLS', 'divide_by_T'],
    ['kmenta', 'SUR', 'df_corrected'],
    ['kmenta', 'SUR', 'divide_by_T'],
    ['kmenta', '2SLS', 'df_corrected'],
    ['kmenta', '3SLS', 'df_corrected'],
    ['kmenta', '3SLS', 'divide_by_T'],
  ])('%s by %s, %s, are matched to their four decimals', (dataset, method, divisor) => {
    const saved = rowsOf('systemfit_estimates').filter(
      (row) => row.dataset === dataset && row.method === method && row.residual_cov === divisor,
    );
    const data = rowsOf(dataset.startsWith('grunfeld') ? 'grunfeld_greene' : dataset).filter(
      (row) => row.gnpLag !== '',
    );
    const columnsOf = (names, rows) =>
      new Map(
        names.map((name) => [
          name,
          Float64Array.from(rows, (row) => (name === '(Intercept)' ? 1 : Number(row[name]))),
        ]),
      );
    const equations = [...new Set(saved.map((row) => row.equation))].map((name) => {
      const rows = data.filter(({ firm }) => !firm || firm.replace(' ', '.') === name);
      const terms = saved.filter((row) => row.equation === name).map(({ term }) => term);
      const [response] = columnsOf([RESPONSES[name] ?? 'invest'], rows).values();
      return { name, response, regressors: columnsOf(terms, rows) };
    });
    const fit = fitSystem(equations, {
      instruments: method.endsWith('SLS')
        ? columnsOf(['(Intercept)', ...INSTRUMENTS[dataset]], data)
        : undefined,
      separate: method === 'OLS' || method === '2SLS',
      correctDegreesOfFreedom: divisor === 'df_corrected',
    });
    expect(fit.values.map((value, i) => [value, Math.sqrt(fit.covariance[i][i])])).toEqual(
      saved.map((row) => [expect.closeTo(Number(row.estimate), 4), expect.closeTo(Number(row.std_error), 4)]),
    );
  });
});
