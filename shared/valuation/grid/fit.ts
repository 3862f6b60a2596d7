// Fits one cell's polynomial, as a multi-level estimate (Giles, "Multilevel Monte Carlo methods", 2015): many terms
// on a few paths, plus a few terms of the difference that all the paths make.
import { REPLICATES } from '../../rates/paths.js';
import type { Kernel } from '../kernel/kernel.js';
import { COMPONENT_COUNT, POINT_LENGTH } from '../kernel/point.js';
import { type Payoff, worth } from '../payoff.js';
import { type CellShape, writeNode } from './cell.js';
import { type Coefficients, Rows } from './coefficients.js';
import { type Lattice, latticeOf } from './lattice.js';
import { AXIS_COUNT, AxisBasis, MAX_NODES, TermSet } from './terms.js';

/** Which terms one level of the estimate uses. */
export interface Selection {
  /** Terms up to this cost are always used; with a negative one, none is. */
  cost: number;
  /** A dearer term is used when those just below it suggest that it is worth this share of the balance. */
  tolerance: number;
}

export interface FitRequest {
  shape: CellShape;
  spreadsBp: readonly number[];
  rough: Selection;
  full: Selection;
  /** The payoff by which a term's size is judged, at the middle spread. */
  gauge: Payoff;
  withErrors: boolean;
}

export interface CellFit {
  /** Rows by spread and component. */
  means: Coefficients;
  /** Rows by spread, component and replicate: how far each replicate is from the mean. */
  deviations: Coefficients;
}

/** A term that happens to be near 0 passes on this much of the size expected of it, up to a limit. */
const CARRIED_SHARE = 0.5;
const CARRIED_LIMIT = 5e-4;

const roughValues = new Rows();
const roughCoefficients = new Rows();
const differences = new Rows();
const point = new Float64Array(POINT_LENGTH);
/** By axis, node and degree: each polynomial at each node. */
const basis = new Float64Array(AXIS_COUNT * MAX_NODES * MAX_NODES);

class CellFitter {
  private readonly set: TermSet;
  private readonly lattice: Lattice;
  private readonly width: number;
  private readonly lanes: Float64Array;

  constructor(
    private readonly request: FitRequest,
    private readonly kernels: { rough: Kernel; full: Kernel },
  ) {
    const { nodes } = request.shape;
    this.set = TermSet.of(nodes.map((own) => own.length));
    this.lattice = latticeOf(this.set);
    this.width = request.spreadsBp.length * COMPONENT_COUNT;
    this.lanes = new Float64Array(this.width * REPLICATES);
    nodes.forEach((own, axis) => {
      const polynomials = new AxisBasis(own);
      own.forEach((node, degree) =>
        polynomials.evaluate(node, basis, (axis * MAX_NODES + degree) * MAX_NODES),
      );
    });
  }

  fit(): CellFit {
    const { request, width, set } = this;
    const deviationWidth = request.withErrors ? width * REPLICATES : 0;
    roughValues.reset(set.count, width);
    // The terms that are sure to be used are valued first, in the order that the kernel is quickest in.
    for (const term of this.lattice.byRemaining)
      if (set.costs[term] <= request.rough.cost) this.roughValue(term);
    this.interpolate(request.rough, roughCoefficients.reset(set.count, width), (term, start) => {
      const from = this.roughValue(term);
      for (let i = 0; i < width; i++) roughCoefficients.values[start + i] = roughValues.values[from + i];
    });
    this.interpolate(request.full, differences.reset(set.count, width + deviationWidth), (term, start) =>
      this.writeDifference(term, start),
    );
    for (const term of differences.terms) {
      const start =
        roughCoefficients.starts[term] < 0 ? roughCoefficients.add(term) : roughCoefficients.starts[term];
      for (let i = 0; i < width; i++)
        roughCoefficients.values[start + i] += differences.values[differences.starts[term] + i];
    }
    return {
      means: roughCoefficients.columns(0, width),
      deviations: differences.columns(width, deviationWidth),
    };
  }

  /** Each used term's coefficients: its node's values, less what the terms below it give there. */
  private interpolate(
    selection: Selection,
    rows: Rows,
    writeValues: (term: number, start: number) => void,
  ): void {
    const { gauge, spreadsBp } = this.request;
    const { order, steps } = this.lattice;
    const { costs } = this.set;
    const sizes = new Float64Array(order.length);
    const gauged = (spreadsBp.length >> 1) * COMPONENT_COUNT;
    for (let place = 0; place < order.length; place++) {
      const term = order[place];
      if (costs[term] > selection.cost && selection.tolerance === Infinity) continue;
      const { terms, weights } = steps[term];
      let expected = 0;
      for (let i = 0; i < terms.length; i++) expected += sizes[terms[i]] * weights[i];
      sizes[term] = expected;
      if (costs[term] > selection.cost && expected < selection.tolerance) continue;
      const start = rows.add(term);
      writeValues(term, start);
      this.subtractLowerTerms(term, rows);
      sizes[term] = Math.max(
        Math.abs(worth(gauge, rows.values, start + gauged)),
        Math.min(CARRIED_SHARE * expected, CARRIED_LIMIT),
      );
    }
  }

  private subtractLowerTerms(term: number, { values, starts, width }: Rows): void {
    const { degrees } = this.lattice;
    const below = this.lattice.below[term];
    for (let i = 0; i < below.length; i++) {
      const from = starts[below[i]];
      if (from < 0) continue;
      let value = 1;
      for (let axis = 0; axis < AXIS_COUNT; axis++) {
        const degree = degrees[below[i] * AXIS_COUNT + axis];
        if (degree > 0)
          value *= basis[(axis * MAX_NODES + degrees[term * AXIS_COUNT + axis]) * MAX_NODES + degree];
      }
      for (let column = 0, to = starts[term]; column < width; column++)
        values[to + column] -= value * values[from + column];
    }
  }

  /** Values the node into `lanes`, and writes the means over them from `start`. */
  private valueNode(term: number, kernel: Kernel, values: Float64Array, start: number): void {
    const { lanes, width } = this;
    const count = kernel.laneCount;
    writeNode(this.request.shape, this.set.degrees[term], point);
    for (let i = 0; i < width * count; i++) lanes[i] = 0;
    kernel.addValue(point, 0, this.request.spreadsBp, lanes, 0);
    for (let i = 0; i < width; i++) {
      let sum = 0;
      for (let lane = 0; lane < count; lane++) sum += lanes[i * count + lane];
      values[start + i] = sum / count;
    }
  }

  /** Where the node's values on the few paths start. */
  private roughValue(term: number): number {
    if (roughValues.starts[term] >= 0) return roughValues.starts[term];
    const start = roughValues.add(term);
    this.valueNode(term, this.kernels.rough, roughValues.values, start);
    return start;
  }

  /** The value on all paths less that on the few, and then each replicate less the mean. */
  private writeDifference(term: number, start: number): void {
    const { width, lanes } = this;
    const { values } = differences;
    const rough = this.roughValue(term);
    this.valueNode(term, this.kernels.full, values, start);
    for (let i = 0; width + i < differences.width; i++)
      values[start + width + i] = lanes[i] - values[start + Math.floor(i / REPLICATES)];
    for (let i = 0; i < width; i++) values[start + i] -= roughValues.values[rough + i];
  }
}

export const fitCell = (request: FitRequest, kernels: { rough: Kernel; full: Kernel }): CellFit =>
  new CellFitter(request, kernels).fit();
