import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { linearised, withHalves } from '../../shared/estimation/cells/log-hazards.js';
import { fitCells } from '../../shared/estimation/cells/model.js';
import { usableEquation } from '../../shared/estimation/cells/regression.js';
import { amend, specificationOf } from '../../shared/estimation/specification.js';
import { collectWarnings } from '../../shared/estimation/statistics.js';
import { errorsOf, refit, simulated, truth } from '../estimation/books.js';
import { scratchFolder, woodheadJson } from '../support/cli.js';

const column = (...values) => Float64Array.from(values);

describe('worked by hand', () => {
  const none = column(0, 0, 0, 0, 0, 0);
  const table = {
    atRisk: column(10, 10, 30, 10, 20, 20),
    exits: { prepay: column(5, 0, 4, 5, 0, 0), default: none },
    offsets: { prepay: none, default: none },
  };
  function fit(terms) {
    const { warnings, observer } = collectWarnings();
    return {
      ...usableEquation(
        { table, emptyCells: 'linearise', observer },
        'prepay',
        new Map(Object.entries(terms)),
      ),
      warnings,
    };
  }
  const logHazard = (probability) => Math.log(-Math.log(1 - probability));
  const x = column(1, 0, 0, 1, 0, 0);

  test('empty cells count with the others: 4 exits in 80, against 10 in 20', () => {
    const [level, slope] = fit({ x }).coefficients;
    expect(level).toBeCloseTo(logHazard(4 / 80), 6);
    expect(level + slope).toBeCloseTo(logHazard(10 / 20), 6);
  });

  test('an empty cell lies about one below its fitted log hazard, or is given half an exit', () => {
    const fitted = none.map(() => Math.log(0.01));
    expect(linearised(table, 'prepay', fitted).values[1]).toBeCloseTo(
      Math.log(0.01) - Math.expm1(0.01) / 0.01,
      10,
    );
    expect(withHalves(table, 'prepay').values[1]).toBeCloseTo(logHazard(0.5 / 11), 10);
  });

  test('a term that is constant, collinear or marks only empty cells is left out, and the warning says which', () => {
    const { terms, warnings } = fit({
      x,
      level: none.map(() => 6),
      twice: x.map((v) => 2 * v),
      never: column(0, 0, 0, 0, 1, 1),
    });
    expect([...terms.keys()]).toEqual(['(log intercept)', 'x']);
    expect(warnings).toEqual(
      [/level is constant/, /twice is collinear/, /never separates/].map((text) =>
        expect.stringMatching(text),
      ),
    );
  });
});

describe('on simulated loans', () => {
  const model = truth({ default: { ...truth().default, intercept: 8 } });
  const sample = simulated(model, { loans: 8000 });
  const fit = (options, changes = {}, loans = sample) =>
    fitCells(loans, amend(specificationOf(model), changes), options);
  const worst = (fitted) => Math.max(...Object.values(errorsOf(fitted, model)).map(Math.abs));

  test('SUR recovers the true model, though most cells have no default', () => {
    const fitted = fit({});
    expect(fitted.fit.cells.empty.default).toBeGreaterThan(0.8 * fitted.fit.cells.count);
    expect(worst(fitted)).toBeLessThan(3);
    expect(fitted.prepay.standardErrors.call).toBeLessThan(0.3);
  });

  test('adding a half to such cells does not, and warns', () => {
    const fitted = fit({ emptyCells: 'half' });
    expect(worst(fitted)).toBeGreaterThan(10);
    expect(fitted.fit.warnings.join()).toMatch(/% of the cells have no default/);
  });

  test('3SLS finds that neither risk moves the other, and its solution is the true model', () => {
    const fitted = fit({ method: '3sls' });
    const links = fitted.fit.cells.structural.filter(({ name }) => name.endsWith('(other log hazard)'));
    expect(links.map(({ value, standardError }) => Math.abs(value / standardError) < 3)).toEqual([
      true,
      true,
    ]);
    expect(worst(fitted)).toBeLessThan(3);
  });

  test('3SLS measures a default hazard that rises with the prepayment hazard', () => {
    const tied = { ...model.default.coefficients, call: 0.5 * 5, missedOpportunities: 0.5 * -0.04 };
    const loans = simulated(truth({ default: { ...model.default, coefficients: tied } }), { loans: 8000 });
    const link = fit({ method: '3sls' }, {}, loans).fit.cells.structural.find(
      ({ name }) => name === 'default.(other log hazard)',
    );
    expect(Math.abs(link.value - 0.5)).toBeLessThan(3 * link.standardError);
    expect(link.value).toBeGreaterThan(3 * link.standardError);
  });

  test('a flexible baseline and a levelled risk agree with the full likelihood', () => {
    const choices = [{ treatments: { default: 'levelled' } }, { baseline: 'flexible' }];
    const [cells, full] = [fit(...choices), refit(sample, model, choices[1], choices[0])];
    expect(cells.default.source).toBe(full.default.source);
    expect(cells.default.intercept / full.default.intercept).toBeCloseTo(1, 1);
    expect(cells.prepay.baseline.ageMonths).toEqual(full.prepay.baseline.ageMonths);
    cells.fit.parameters.forEach(({ value, standardError }, i) =>
      expect(Math.abs(value - full.fit.parameters[i].value)).toBeLessThan(2 * standardError),
    );
  });

  test('a fit that cannot be made says why', () => {
    expect(() => fit({ method: '3sls' }, { add: ['prepay:ltvOver90'] })).toThrow(/--drop prepay:NAME/);
    expect(() => fit({ method: '3sls', treatments: { default: 'kept' } })).toThrow(
      /3SLS fits both equations/,
    );
    const oneYear = sample.histories.filter(({ terms }) => Math.floor(terms.firstPaymentMonth / 12) === 2005);
    expect(() => fit({ by: [] }, {}, { ...sample, histories: oneYear, through: 4 * 2008 })).toThrow(
      /make 13 cells/,
    );
  });
});

test('cell-fit and cox write model files that price takes', async () => {
  const folder = scratchFolder();
  const { loansPath, marketPath } = await woodheadJson([
    'simulate',
    '--out',
    folder,
    '--loans',
    '1500',
    '--pools',
    '20',
    '--reports',
    'outcomes',
  ]);
  const book = [loansPath, '--market', marketPath];
  const prices = [];
  for (const command of ['cell-fit', 'cox']) {
    const out = join(folder, `${command}.json`);
    await woodheadJson([command, ...book, '--model', 'options', '--baseline', 'psa', '--out', out]);
    const { pools } = await woodheadJson([
      'price',
      ...book,
      '--model',
      out,
      '--pool',
      'SIM-0020',
      '--paths',
      '8',
      '--oas',
      '100',
    ]);
    prices.push(pools[0].price);
  }
  expect(Math.abs(prices[0] - prices[1])).toBeLessThan(1);
});
