import type { Risk } from '../hazard/model.js';
import { CrossProducts, TILE } from './cross-products.js';
import type { Block, Design, Term } from './design.js';
import { constantTerm } from './problems.js';

/** One risk's log hazard: an intercept, a coefficient on each term, and offsets that have none. */
export interface Regression {
  risk: Risk;
  terms: readonly Term[];
  offsets: readonly Term[];
  /** Off, an exit by the other risk is plain censoring. */
  competing: boolean;
}

export const INTERCEPT = '(log intercept)';

interface Scaling {
  mean: number;
  deviation: number;
  /** Highest less lowest value, in deviations. */
  span: number;
}

/** Over the rows at risk. Sums are taken about the first value, so that a large mean costs no precision. */
function scalingOf(design: Design, risk: Risk, term: Term, buffer: Float64Array): Scaling {
  let [origin, sum, squares, low, high] = [NaN, 0, 0, Infinity, -Infinity];
  for (const block of design.blocks) {
    term.write(block, buffer);
    if (Number.isNaN(origin)) origin = buffer[block.spells[0].entry];
    for (const { entry, end } of block.spells) {
      for (let row = entry; row < end; row++) {
        const value = buffer[row] - origin;
        sum += value;
        squares += value * value;
        if (value < low) low = value;
        if (value > high) high = value;
      }
    }
  }
  if (!(high - low > 1e-10 * Math.max(Math.abs(origin), 1))) throw constantTerm(risk, term.name, origin);
  const mean = sum / design.periodCount;
  const deviation = Math.sqrt(squares / design.periodCount - mean * mean);
  return { mean: origin + mean, deviation, span: (high - low) / deviation };
}

/**
 * A regression's columns, centred and scaled, and its hazards, for one block at a time. Parameters are on that
 * scale too, with the intercept first; `unscaled` gives them in the terms' own units.
 */
export class Regressors {
  readonly names: string[];
  readonly width: number;
  readonly scalings: Scaling[];
  /** The integrated hazard of each row of the loaded block. */
  readonly hazards: Float64Array;
  readonly crossProducts: CrossProducts;
  private readonly x: Float64Array;
  private readonly columns: Float64Array[];
  private readonly buffer: Float64Array;

  constructor(
    readonly design: Design,
    readonly regression: Regression,
  ) {
    const { terms, risk } = regression;
    const stride = design.blockRows;
    this.names = [INTERCEPT, ...terms.map(({ name }) => name)];
    this.width = this.names.length;
    this.hazards = new Float64Array(stride);
    this.buffer = new Float64Array(stride);
    this.scalings = terms.map((term) => scalingOf(design, risk, term, this.buffer));
    this.x = new Float64Array(Math.ceil(this.width / TILE) * TILE * stride).fill(1, 0, stride);
    this.columns = terms.map((_, i) => this.x.subarray((i + 1) * stride, (i + 2) * stride));
    this.crossProducts = new CrossProducts(this.x, stride, this.width);
  }

  /** This regression's parameters start at `first` in `point`. */
  load(block: Block, point: Float64Array, first = 0): void {
    const { hazards, regression } = this;
    const { rowCount } = block;
    this.loadOffsets(block, point[first]);
    for (let i = 0; i < this.columns.length; i++) {
      const column = this.columns[i];
      const { mean, deviation } = this.scalings[i];
      const inverse = 1 / deviation;
      const coefficient = point[first + 1 + i];
      regression.terms[i].write(block, column);
      for (let row = 0; row < rowCount; row++) {
        const value = (column[row] - mean) * inverse;
        column[row] = value;
        hazards[row] += coefficient * value;
      }
    }
    for (let row = 0; row < rowCount; row++) hazards[row] = Math.exp(hazards[row]);
  }

  /** Adds each column's sum over rows `from` up to `to`, weighted, to `out` from `first` on. */
  addSums(weights: Float64Array, from: number, to: number, out: Float64Array, first = 0): void {
    const { x, width } = this;
    const stride = this.design.blockRows;
    for (let i = 0; i < width; i += TILE) {
      const at = i * stride;
      let one = 0;
      let two = 0;
      let three = 0;
      for (let row = from; row < to; row++) {
        const weight = weights[row];
        one += weight * x[at + row];
        two += weight * x[at + stride + row];
        three += weight * x[at + 2 * stride + row];
      }
      out[first + i] += one;
      if (i + 1 < width) out[first + i + 1] += two;
      if (i + 2 < width) out[first + i + 2] += three;
    }
  }

  /** No slopes, and the intercept at which the hazards sum to the number of exits. */
  start(): Float64Array {
    const { hazards } = this;
    let [events, exposure] = [0, 0];
    for (const block of this.design.blocks) {
      this.loadOffsets(block, 0);
      for (const { entry, end, endedBy, weight } of block.spells) {
        if (endedBy === this.regression.risk) events += weight;
        for (let row = entry; row < end; row++) exposure += weight * Math.exp(hazards[row]);
      }
    }
    return new Float64Array(this.width).fill(Math.log(events / exposure), 0, 1);
  }

  unscaled(point: Float64Array, first = 0): number[] {
    const slopes = this.scalings.map(({ deviation }, i) => point[first + 1 + i] / deviation);
    return [slopes.reduce((sum, slope, i) => sum - slope * this.scalings[i].mean, point[first]), ...slopes];
  }

  private loadOffsets(block: Block, intercept: number): void {
    const { hazards, buffer } = this;
    const { rowCount } = block;
    hazards.fill(intercept, 0, rowCount);
    for (const offset of this.regression.offsets) {
      offset.write(block, buffer);
      for (let row = 0; row < rowCount; row++) hazards[row] += buffer[row];
    }
  }
}
