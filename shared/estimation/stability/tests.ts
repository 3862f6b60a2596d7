// Whether fits to separate groups of loans differ by more than chance.
import gammainc from '@stdlib/math-base-special-gammainc';
import type { FitStatistics } from '../statistics.js';

export interface ChiSquareTest {
  statistic: number;
  degreesOfFreedom: number;
  pValue: number;
}

export function chiSquareTest(value: number, degreesOfFreedom: number): ChiSquareTest {
  // Rounding can leave the gain from more parameters a hair below 0.
  const statistic = Math.max(value, 0);
  const pValue =
    degreesOfFreedom > 0 && statistic > 0 ? gammainc(statistic / 2, degreesOfFreedom / 2, true, true) : 1;
  return { statistic, degreesOfFreedom, pValue };
}

const sumOf = <T>(items: readonly T[], valueOf: (item: T) => number) =>
  items.reduce((sum, item) => sum + valueOf(item), 0);

type Likelihood = Pick<FitStatistics, 'logLikelihood' | 'parameterCount'>;

/** One set of parameters for all the groups, against one for each. */
export const likelihoodRatioTest = (pooled: Likelihood, groups: readonly Likelihood[]): ChiSquareTest =>
  chiSquareTest(
    2 * (sumOf(groups, ({ logLikelihood }) => logLikelihood) - pooled.logLikelihood),
    sumOf(groups, ({ parameterCount }) => parameterCount) - pooled.parameterCount,
  );

/** Cochran's (1954) Q for one parameter. An estimate that is held at a bound has no error, and is passed over. */
export function equalityTest(estimates: readonly { value: number; standardError: number }[]): ChiSquareTest {
  const free = estimates.filter(({ standardError }) => standardError > 0);
  const mean =
    sumOf(free, ({ value, standardError }) => value / standardError ** 2) /
    sumOf(free, ({ standardError }) => standardError ** -2);
  return chiSquareTest(
    sumOf(free, ({ value, standardError }) => ((value - mean) / standardError) ** 2),
    Math.max(free.length - 1, 0),
  );
}

export const pValueText = (pValue: number): string => (pValue < 0.0001 ? 'below 0.0001' : pValue.toFixed(4));
