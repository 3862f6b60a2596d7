// The other estimators, on a book that has been read into memory. Each fits the form of a preset or of a given model.
import type { CellOptions } from './estimation/cells/grouping.js';
import { type CellModel, fitCells } from './estimation/cells/model.js';
import { fitCox, type LoanCoxFit } from './estimation/cox/model.js';
import type { CoxOptions } from './estimation/cox/regression.js';
import type { LoanSample } from './estimation/sample.js';
import { amend, type SpecificationChanges, specificationOf } from './estimation/specification.js';
import { fitStability, type Stability } from './estimation/stability/fits.js';
import type { Cuts } from './estimation/stability/groups.js';
import { loadModel } from './formats/model-file.js';
import type { HazardModel } from './hazard/model.js';

type Changes = Omit<SpecificationChanges, 'heterogeneity' | 'groups' | 'starts' | 'asPublished'>;

const formOf = (model: string | HazardModel) =>
  specificationOf(typeof model === 'string' ? loadModel(model) : model);

/** By partial likelihood. The model's baseline is flexible unless another is asked for. */
export const fitCoxModel = (
  sample: LoanSample,
  model: string | HazardModel,
  options: CoxOptions & Changes = {},
): LoanCoxFit =>
  fitCox(sample, amend(formOf(model), { name: 'cox', baseline: 'flexible', ...options }), options);

/** By regression on the hazards of cells of loans. */
export const fitCellModel = (
  sample: LoanSample,
  model: string | HazardModel,
  options: CellOptions & Changes = {},
): CellModel => fitCells(sample, amend(formOf(model), { name: 'cells', ...options }), options);

/** Fits by cohort or window, with the tests that they agree. `priceDrift` puts the result in points. */
export const testStability = (
  sample: LoanSample,
  model: string | HazardModel,
  options: Cuts & Changes & Pick<SpecificationChanges, 'heterogeneity'> = {},
): Stability => fitStability(sample, amend(formOf(model), options), options);
