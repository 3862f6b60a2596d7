// Least-squares thresholds in one variable, and their intervals (Hansen, Econometrica, 2000).
import { fitLine, type LineFit, meanOf, Segments, standardised } from './segments.js';

/** The 95% point of the likelihood ratio's limit, whose distribution function is `(1 - e^(-x/2))^2`. */
const CRITICAL_RATIO = -2 * Math.log(1 - Math.sqrt(0.95));

export interface ThresholdEstimate {
  /** The highest value in the regime below. */
  value: number;
  /** At 95%, allowing for unequal variances, with any other threshold held. */
  interval: [number, number];
  /** The likelihood ratio at each value, in units of its 95% critical value: the interval is where it is under 1. */
  profile: { value: number; ratio: number }[];
}

export interface RegimeFit extends Omit<LineFit, 'residuals'> {
  observations: number;
}

export interface ThresholdFit {
  /** Null with no threshold. */
  thresholdOn: string | null;
  thresholds: ThresholdEstimate[];
  /** Lowest first. */
  regimes: RegimeFit[];
  squaredErrors: number;
  /** In the order of the observations. */
  residuals: number[];
}

/** The sample in order of one threshold variable. A cut is the number of rows below a threshold. */
export class Splits {
  private readonly order: number[];
  private readonly levels: number[];
  private readonly segments: Segments;

  constructor(
    readonly name: string,
    private readonly y: readonly number[],
    private readonly rows: readonly (readonly number[])[],
    private readonly variable: readonly number[],
    private readonly fewestInRegime: number,
  ) {
    this.order = [...y.keys()].sort((a, b) => variable[a] - variable[b]);
    this.levels = this.sorted(variable);
    this.segments = new Segments(this.sorted(standardised(rows)), this.sorted(y));
  }

  /** NaN if a regime's coefficients are not determined. */
  squaredErrors(cuts: readonly number[]): number {
    return this.runsOf(cuts).reduce((sum, [from, to]) => sum + this.segments.squaredErrors(from, to), 0);
  }

  /** The cuts that can join these: between unequal values, and leaving every regime enough rows to be fitted. */
  candidates(cuts: readonly number[], fewest = this.fewestInRegime): number[] {
    const edges = [0, ...cuts, this.y.length];
    return [...this.levels.keys()].filter(
      (cut) =>
        edges.every((edge) => Math.abs(cut - edge) >= fewest) &&
        this.levels[cut - 1] < this.levels[cut] &&
        !Number.isNaN(this.squaredErrors([...cuts, cut])),
    );
  }

  /** Every set of so many cuts. */
  cutSets(count: number): number[][] {
    if (count === 0) return [[]];
    return this.cutSets(count - 1).flatMap((cuts) =>
      this.candidates(cuts)
        .filter((cut) => cuts.every((earlier) => earlier < cut))
        .map((cut) => [...cuts, cut]),
    );
  }

  /** The rows with those above the cut set to zero. */
  below(cut: number, rows: readonly number[][]): number[][] {
    return rows.map((row, i) => (this.variable[i] <= this.levels[cut - 1] ? row : row.map(() => 0)));
  }

  fit(cuts: readonly number[]): ThresholdFit {
    const [rows, y] = [this.sorted(this.rows), this.sorted(this.y)];
    const lines = this.runsOf(cuts).map(([from, to]) => fitLine(rows.slice(from, to), y.slice(from, to)));
    const residuals: number[] = [];
    lines.flatMap((line) => line.residuals).forEach((residual, i) => (residuals[this.order[i]] = residual));
    return {
      thresholdOn: cuts.length > 0 ? this.name : null,
      thresholds: cuts.map((cut, i) =>
        this.estimate(cuts, cut, this.varianceOfJump(lines[i], lines[i + 1], residuals)),
      ),
      regimes: lines.map(({ residuals: own, ...line }) => ({ observations: own.length, ...line })),
      squaredErrors: residuals.reduce((sum, residual) => sum + residual ** 2, 0),
      residuals,
    };
  }

  /**
   * Hansen's eta squared: the errors' variance, weighted by the squared jump of the regression at the threshold. It is
   * taken over the whole sample, which gives his published interval; a short series has too few rows near a threshold.
   */
  private varianceOfJump(lower: LineFit, upper: LineFit, residuals: readonly number[]): number {
    const weights = this.rows.map(
      (row) =>
        [1, ...row].reduce((sum, x, j) => sum + x * (lower.coefficients[j] - upper.coefficients[j]), 0) ** 2,
    );
    return meanOf(weights.map((weight, i) => weight * residuals[i] ** 2)) / meanOf(weights);
  }

  /** The interval is not trimmed: it may reach any value at which both regimes can be fitted. */
  private estimate(cuts: readonly number[], cut: number, variance: number): ThresholdEstimate {
    const [others, least] = [cuts.filter((other) => other !== cut), this.squaredErrors(cuts)];
    const profile = this.candidates(others, this.rows[0].length + 2)
      .filter((own) => others.every((other) => Math.sign(own - other) === Math.sign(cut - other)))
      .map((own) => ({
        value: this.levels[own - 1],
        ratio:
          (this.squaredErrors([...others, own]) - least) / Math.max(variance || 0, 1e-300) / CRITICAL_RATIO,
      }));
    const inside = profile.filter(({ ratio }) => ratio < 1).map(({ value }) => value);
    return { value: this.levels[cut - 1], interval: [inside[0], inside[inside.length - 1]], profile };
  }

  private sorted<T>(values: readonly T[]): T[] {
    return this.order.map((i) => values[i]);
  }

  private runsOf(cuts: readonly number[]): [number, number][] {
    const edges = [0, ...cuts.toSorted((a, b) => a - b), this.y.length];
    return edges.slice(1).map((to, i) => [edges[i], to]);
  }
}
