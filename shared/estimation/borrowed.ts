// The equation of a risk that the loans cannot fit, taken from another model.
import { meanMultiplier } from '../hazard/heterogeneity.js';
import type { Equation, Factor, HazardModel, Risk } from '../hazard/model.js';
import type { RiskModel } from './estimators.js';
import { type Ranges, rangesFor } from './ranges.js';
import type { Specification } from './specification.js';

export interface Borrowed {
  model: RiskModel;
  /** The covariates that its equations name. */
  covariates: Record<string, Factor[]>;
  /** What their variables were clamped to. */
  ranges: Ranges;
}

/** A correction comes along only into a model of the same kind. Latent groups are replaced by their mean. */
export function borrow(
  { fallback, covariates: own, heterogeneity: kind }: Specification,
  risk: Risk,
): Borrowed {
  const covariates: Record<string, Factor[]> = {};
  const rename = (name: string): string => {
    const factors = fallback.covariates[name];
    const clashes = Object.hasOwn(own, name) && JSON.stringify(own[name]) !== JSON.stringify(factors);
    const renamed = clashes ? `${fallback.name} ${name}` : name;
    covariates[renamed] = factors;
    return renamed;
  };
  const copy = ({ intercept, baseline, coefficients }: Equation): Equation => ({
    intercept: intercept * meanOfGroups(fallback, risk),
    baseline,
    coefficients: Object.fromEntries(
      Object.entries(coefficients).map(([name, value]) => [rename(name), value]),
    ),
    source: `kept from ${fallback.name}`,
  });
  const model: RiskModel = { equation: copy(fallback[risk]) };
  const { heterogeneity } = fallback;
  if (heterogeneity.kind === 'frailty' && kind === 'frailty')
    model.frailtyVariance = heterogeneity.variance[risk];
  if (heterogeneity.kind === 'ecml' && kind === 'ecml') {
    model.firstStage = copy(heterogeneity.firstStage[risk]);
    model.secondStage = heterogeneity.secondStage[risk];
  }
  return { model, covariates, ranges: rangesFor(covariates, fallback.measurement.ranges) };
}

function meanOfGroups({ heterogeneity }: HazardModel, risk: Risk): number {
  if (heterogeneity.kind !== 'mass-point') return 1;
  const { groups } = heterogeneity;
  return meanMultiplier(
    groups,
    groups.map(({ share }) => share),
    risk,
  );
}
