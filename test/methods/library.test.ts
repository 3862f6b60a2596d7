import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fitCellModel, fitCoxModel, fitModel, priceDrift, testStability } from '../../shared/index.js';
import { market, simulated, truth } from '../estimation/books.js';
import { scratchFolder } from '../support/cli.js';

test("the library fits a preset's form or a model's own, with the changes that are asked for", async () => {
  const sample = simulated(truth(), { loans: 1500 });
  const { model } = fitCoxModel(sample, 'options', { ties: 'breslow', drop: ['ltvBands'] });
  expect(model).toMatchObject({
    name: 'cox',
    prepay: { baseline: { kind: 'flexible' } },
    fit: { cox: { prepay: { ties: 'breslow' } } },
  });
  expect(model.prepay.coefficients).not.toHaveProperty('ltvOver90');
  expect(fitCellModel(sample, truth(), { by: ['ltv'] }).fit.cells.by).toEqual(['ltv']);
  expect(() => fitCellModel(sample, 'best')).toThrow(/neither a model file nor one of/);

  const stability = testStability(sample, truth(), { years: 4, heterogeneity: 'ecml' });
  expect(stability.groups.map(({ model }) => model.name)).toEqual(['truth 2005-2008', 'truth 2009-2012']);
  expect(stability.warnings[0]).toMatch(/does not hold for ecml/);
  await expect(priceDrift(stability, [], market)).rejects.toThrow(/No loan is alive/);
});

test('every estimator takes the names and files that the commands take', () => {
  const sample = simulated(truth(), { loans: 300 });
  const path = join(scratchFolder(), 'truth.json');
  writeFileSync(path, JSON.stringify(truth()));
  expect(fitModel(sample, path).prepay).toEqual(fitModel(sample, truth()).prepay);
  expect(fitCellModel(sample, 'frailty').prepay).toEqual(fitCellModel(sample, 'burnout').prepay);
});
