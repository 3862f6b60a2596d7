// Threshold regression: every coefficient changes where one variable crosses a threshold. Its test holds it to
// Hansen's (2000) estimates on Durlauf and Johnson's growth data.
import { WoodheadError } from '../../errors.js';
import { Random } from '../../rates/random.js';
import { testThreshold, type ThresholdTest } from './bootstrap.js';
import { deviationOf, meanOf, Segments, standardised } from './segments.js';
import { Splits, type ThresholdFit } from './splits.js';

type Columns = Readonly<Record<string, readonly number[]>>;

export interface ThresholdData {
  y: readonly number[];
  /** A constant is added. */
  regressors: Columns;
  /** The variables that a threshold may be in. The best is found, and the test allows for the search. */
  thresholdVariables: Columns;
}

export interface ThresholdOptions {
  /** Unless given, thresholds are added while the test for one more rejects at 5%. */
  thresholds?: 0 | 1 | 2;
  /** The least share of the observations in a regime; 0.15 unless given. */
  trim?: number;
  /** Of the bootstrap; 1,000 unless given. */
  draws?: number;
  seed?: number;
  /** What the bootstrap multiplies residuals by. Hansen's `normal` rejects too often in a short series; `signs` unless given. */
  multipliers?: 'signs' | 'normal';
}

export interface ThresholdRegression {
  /** By number of thresholds, as far as the sample allows. Each but the first has its test against the one before. */
  fits: (ThresholdFit & { test: ThresholdTest | null })[];
  chosen: number;
}

const SIGNIFICANCE = 0.05;
const BOOTSTRAP_STREAM = 1;

const refusal = (text: string) => new WoodheadError('model', text);

function checkOptions({ thresholds = 0, trim = 0.15, draws = 1000 }: ThresholdOptions): void {
  const problem = ![0, 1, 2].includes(thresholds)
    ? `The number of thresholds is ${thresholds}. Expected 0, 1 or 2.`
    : !(trim >= 0 && trim < 0.5)
      ? `The trimmed share is ${trim}. Expected 0 or more, and under 0.5.`
      : !(Number.isInteger(draws) && draws >= 20) && `The number of draws is ${draws}. Expected 20 or more.`;
  if (problem) throw new WoodheadError('usage', problem);
}

function checkData({ y, regressors, thresholdVariables }: ThresholdData): void {
  const columns = [
    ['The dependent variable', y] as const,
    ...Object.entries(regressors),
    ...Object.entries(thresholdVariables),
  ];
  for (const [name, values] of columns)
    if (values.length !== y.length || !values.every(Number.isFinite))
      throw refusal(`${name} does not have a finite value for each of the ${y.length} observations.`);
  const names = Object.keys(regressors);
  if (y.length < names.length + 3)
    throw refusal(
      `${y.length} observations are too few to fit a constant and ${names.length} regressors, which needs ${names.length + 3}.`,
    );
  names.forEach((name, count) => {
    if (deviationOf(regressors[name]) <= 1e-12 * Math.abs(meanOf(regressors[name])))
      throw refusal(`${name} is constant (always ${+regressors[name][0].toPrecision(6)}). Leave it out.`);
    const rows = y.map((_, i) => names.slice(0, count + 1).map((own) => regressors[own][i]));
    if (Number.isNaN(new Segments(standardised(rows), y).squaredErrors(0, y.length)))
      throw refusal(`${name} is collinear with ${names.slice(0, count).join(', ')}. Leave it out.`);
  });
}

interface Split {
  splits: Splits;
  cuts: number[];
}

function bestOf(variables: readonly Splits[], count: number): Split | null {
  let [best, least]: [Split | null, number] = [null, Infinity];
  for (const splits of variables) {
    for (const cuts of splits.cutSets(count)) {
      const squaredErrors = splits.squaredErrors(cuts);
      if (squaredErrors < least) [best, least] = [{ splits, cuts }, squaredErrors];
    }
  }
  return best;
}

/** Fits none, one and two thresholds by least squares, and tests each against one fewer. */
export function thresholdRegression(
  data: ThresholdData,
  options: ThresholdOptions = {},
): ThresholdRegression {
  checkOptions(options);
  checkData(data);
  const { y, regressors, thresholdVariables } = data;
  const { thresholds, trim = 0.15, draws = 1000, seed = 1, multipliers = 'signs' } = options;
  const random = new Random(seed, BOOTSTRAP_STREAM);
  const multiplier = () => (multipliers === 'normal' ? random.normal() : 2 * random.below(2) - 1);
  const rows = y.map((_, i) => Object.values(regressors).map((values) => values[i]));
  const x = standardised(rows);
  const fewest = Math.max(Math.floor(trim * y.length), x[0].length + 2);
  const fits: ThresholdRegression['fits'] = [{ ...new Splits('', y, rows, y, fewest).fit([]), test: null }];

  // A second threshold is sought in the variable of the first.
  let variables = Object.entries(thresholdVariables).map(
    ([name, values]) => new Splits(name, y, rows, values, fewest),
  );
  let held: number[] = [];
  const isExact = () =>
    fits[fits.length - 1].squaredErrors <= 1e-20 * y.reduce((sum, value) => sum + value ** 2, 0);
  for (let count = 1; count <= (thresholds ?? 2) && !isExact(); count++) {
    const best = bestOf(variables, count);
    if (!best) break;
    const added = variables.flatMap((splits) => splits.candidates(held).map((cut) => splits.below(cut, x)));
    const blocks = [x, ...held.map((cut) => best.splits.below(cut, x))];
    const nullRows = x.map((_, i) => blocks.flatMap((block) => block[i]));
    const test = added.length > 0 ? testThreshold(y, nullRows, added, draws, multiplier) : null;
    fits.push({ ...best.splits.fit(best.cuts), test });
    [variables, held] = [[best.splits], best.cuts];
  }

  if (thresholds !== undefined && thresholds >= fits.length) {
    const cause = isExact()
      ? `${fits.length} fit the data exactly`
      : `each needs ${fewest} of the ${y.length} observations, with regressors that vary among them`;
    throw refusal(
      `${thresholds + 1} regimes cannot be fitted: ${cause}. Ask for fewer thresholds or regressors.`,
    );
  }
  let chosen = 0;
  while ((fits[chosen + 1]?.test?.pValue ?? 1) <= SIGNIFICANCE) chosen++;
  return { fits, chosen: thresholds ?? chosen };
}
