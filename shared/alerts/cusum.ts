// Page's cumulative sum test of actual against expected exits.

export interface Period {
  quarter: string;
  actual: number;
  expected: number;
}

export interface Cusum {
  /** The log likelihood ratio in favour of a shift. */
  statistic: number;
  /** The quarters since the statistic last stood at 0, summed, and the first of them. Null while it does. */
  run: Period | null;
}

/**
 * S = min(max(S + A ln(r) - (r - 1) E, 0), ceiling), where the step is the log likelihood ratio of a Poisson count A
 * with mean r E against one with mean E. Under the model, the mean number of quarters until S reaches h is at least
 * e^h at any pool size. A sum of loans' chances varies less than a Poisson count, which only lengthens that.
 * The ceiling lets the statistic of a large pool come down again soon after its speed does.
 */
export function cusumOf(periods: readonly Period[], ratio: number, ceiling: number): Cusum {
  let [statistic, start] = [0, 0];
  periods.forEach(({ actual, expected }, i) => {
    statistic = Math.min(Math.max(statistic + actual * Math.log(ratio) - (ratio - 1) * expected, 0), ceiling);
    if (statistic === 0) start = i + 1;
  });
  const run = periods.slice(start);
  const total = (field: 'actual' | 'expected') => run.reduce((sum, period) => sum + period[field], 0);
  return {
    statistic,
    run:
      run.length === 0
        ? null
        : { quarter: run[0].quarter, actual: total('actual'), expected: total('expected') },
  };
}
