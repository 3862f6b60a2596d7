// Each period's log price level, by least squares on the pairs (Bailey, Muth and Nourse, 1963).
import { Matrix } from 'ml-matrix';
import { inverseOf } from '../systems/moments.js';
import type { SalePair } from './pairs.js';

/**
 * Two periods can be compared only if a chain of pairs joins them. These are the pairs of the best-supported set of
 * periods that are all joined, and of two equal sets the earlier.
 */
export function linkedPairs(pairs: readonly SalePair[]): SalePair[] {
  const earlier = new Map<number, number>();
  const firstOf = (period: number): number => {
    const next = earlier.get(period);
    if (next === undefined) return period;
    const first = firstOf(next);
    earlier.set(period, first);
    return first;
  };
  for (const { from, to } of pairs) {
    const [one, other] = [firstOf(from), firstOf(to)];
    if (one !== other) earlier.set(Math.max(one, other), Math.min(one, other));
  }
  const counts = new Map<number, number>();
  for (const { from } of pairs) counts.set(firstOf(from), (counts.get(firstOf(from)) ?? 0) + 1);
  const [best] = [...counts.keys()].sort((a, b) => counts.get(b)! - counts.get(a)! || a - b);
  return pairs.filter(({ from }) => firstOf(from) === best);
}

export interface Level {
  /** Against the first period. */
  logLevel: number;
  /** Null when the pairs leave nothing over to measure it with. */
  standardError: number | null;
  /** Those that begin or end in the period. */
  pairs: number;
}

/** By period, in order. */
export type Levels = Map<number, Level>;

export const residualOf = (levels: Levels, { from, to, logChange }: SalePair): number =>
  logChange - (levels.get(to)!.logLevel - levels.get(from)!.logLevel);

/**
 * The pairs must be linked. Each touches four entries of the normal equations, so the design, with its column for
 * every period, is never built.
 */
export function fitLevels(pairs: readonly SalePair[], weightOf: (pair: SalePair) => number): Levels {
  const counts = new Map<number, number>();
  for (const { from, to } of pairs)
    for (const period of [from, to]) counts.set(period, (counts.get(period) ?? 0) + 1);
  const periods = [...counts.keys()].sort((a, b) => a - b);
  const places = new Map(periods.map((period, place) => [period, place]));
  const normal = periods.map(() => new Float64Array(periods.length));
  const right = periods.map(() => 0);
  for (const pair of pairs) {
    const [from, to, weight] = [places.get(pair.from)!, places.get(pair.to)!, weightOf(pair)];
    normal[from][from] += weight;
    normal[to][to] += weight;
    normal[from][to] -= weight;
    normal[to][from] -= weight;
    right[from] -= weight * pair.logChange;
    right[to] += weight * pair.logChange;
  }
  const inverse = inverseOf(new Matrix(normal.slice(1).map((row) => row.subarray(1))));
  const logLevels = [0, ...inverse.mmul(Matrix.columnVector(right.slice(1))).to1DArray()];
  const levels: Levels = new Map(
    periods.map((period, place) => [
      period,
      { logLevel: logLevels[place], standardError: null, pairs: counts.get(period)! },
    ]),
  );
  const spare = pairs.length - inverse.rows;
  if (spare === 0) return levels;
  const scale = pairs.reduce((sum, pair) => sum + weightOf(pair) * residualOf(levels, pair) ** 2, 0) / spare;
  const variances = [0, ...inverse.diag()];
  [...levels.values()].forEach((level, place) => (level.standardError = Math.sqrt(scale * variances[place])));
  return levels;
}
