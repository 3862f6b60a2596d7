// Fits one cell's polynomial, as a multi-level estimate (Giles, "Multilevel Monte Carlo methods", 2015): many terms
// on a few paths, plus a few terms of the difference that all the paths make.
import { REPLICATES } from '../../rates/paths.js';
import type { Kernel } from '../kernel/kernel.js';
import { COMPONENT_COUNT, POINT_LENGTH } from '../kernel/point.js';
import { type Payoff, worth } from '../payoff.js';
import { type CellShape, writeNode } from './cell.js';
import { AXIS, AXIS_COUNT, AxisBasis, costOf, MAX_NODES, TermSet } from './terms.js';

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

/** Some terms of a polynomial, each with a row of coefficients. */
export interface Coefficients {
  terms: Uint16Array;
  rows: Float32Array;
}

export interface CellFit {
  /** Rows by spread and component. */
  means: Coefficients;
  /** Rows by spread, component and replicate: how far each replicate is from the mean. */
  deviations: Coefficients;
}

/** How a term set's terms stand to one another. */
interface Lattice {
  /** Terms of one total degree do not depend on each other. Within a wave, loans of one remaining term are together. */
  waves: number[][];
  /** The terms one step down, and the usual ratio of a term's size to each one's. */
  steps: { term: number; decay: number }[][];
  below: Uint16Array[];
  /** By term, then axis. */
  degrees: Uint8Array;
}

const lattices = new WeakMap<TermSet, Lattice>();

function latticeOf(set: TermSet): Lattice {
  const known = lattices.get(set);
  if (known) return known;
  const lattice: Lattice = { waves: [], steps: [], below: [], degrees: Uint8Array.from(set.degrees.flat()) };
  set.degrees.forEach((degrees, term) => {
    const steps = degrees.flatMap((degree, axis) =>
      degree === 0
        ? []
        : {
            term: set.indexOf(degrees.with(axis, degree - 1)),
            decay: Math.exp(costOf(axis, degree - 1) - costOf(axis, degree)),
          },
    );
    lattice.steps.push(steps);
    lattice.below.push(
      Uint16Array.from(new Set(steps.flatMap((step) => [step.term, ...lattice.below[step.term]]))),
    );
    (lattice.waves[degrees.reduce((sum, degree) => sum + degree)] ??= []).push(term);
  });
  const remaining = (term: number) =>
    [AXIS.loanQuarter, AXIS.phase, AXIS.term].reduce(
      (key: number, axis) => key * MAX_NODES + set.degrees[term][axis],
      0,
    );
  for (const wave of lattice.waves) wave.sort((a, b) => remaining(a) - remaining(b));
  lattices.set(set, lattice);
  return lattice;
}

/** A term that happens to be near 0 passes on this much of the size expected of it, up to a limit. */
const CARRIED_SHARE = 0.5;
const CARRIED_LIMIT = 5e-4;

class CellFitter {
  private readonly set: TermSet;
  private readonly lattice: Lattice;
  /** By axis, node and degree: each polynomial at each node. */
  private readonly basis = new Float64Array(AXIS_COUNT * MAX_NODES * MAX_NODES);
  private readonly point = new Float64Array(POINT_LENGTH);
  private readonly width: number;
  private readonly lanes: Float64Array;
  private readonly roughValues: (Float64Array | undefined)[];

  constructor(
    private readonly request: FitRequest,
    private readonly kernels: { rough: Kernel; full: Kernel },
  ) {
    const { nodes } = request.shape;
    this.set = TermSet.of(nodes.map((own) => own.length));
    this.lattice = latticeOf(this.set);
    this.width = request.spreadsBp.length * COMPONENT_COUNT;
    this.lanes = new Float64Array(this.width * REPLICATES);
    this.roughValues = new Array(this.set.count);
    nodes.forEach((own, axis) => {
      const basis = new AxisBasis(own);
      own.forEach((node, degree) =>
        basis.evaluate(node, this.basis, (axis * MAX_NODES + degree) * MAX_NODES),
      );
    });
  }

  fit(): CellFit {
    const { request, width } = this;
    const rough = this.interpolate(request.rough, (term) => this.roughValue(term).slice());
    const full = this.interpolate(request.full, (term) => this.difference(term));
    const means = Array.from(rough, (row, term) => {
      const difference = full[term];
      return difference ? difference.subarray(0, width).map((value, i) => value + (row?.[i] ?? 0)) : row;
    });
    return {
      means: packed(means),
      deviations: packed(request.withErrors ? full.map((row) => row?.subarray(width)) : []),
    };
  }

  /** Each used term's coefficients: its node's values, less what the terms below it give there. */
  private interpolate(
    selection: Selection,
    valueAt: (term: number) => Float64Array,
  ): (Float64Array | undefined)[] {
    const { gauge, spreadsBp } = this.request;
    const rows = new Array<Float64Array | undefined>(this.set.count);
    const sizes = new Float64Array(this.set.count);
    const gauged = (spreadsBp.length >> 1) * COMPONENT_COUNT;
    for (const wave of this.lattice.waves) {
      for (const term of wave) {
        const steps = this.lattice.steps[term];
        let expected = 0;
        for (const step of steps) expected += (sizes[step.term] * step.decay) / steps.length;
        sizes[term] = expected;
        if (this.set.costs[term] > selection.cost && expected < selection.tolerance) continue;
        const row = (rows[term] = valueAt(term));
        this.subtractLowerTerms(term, row, rows);
        sizes[term] = Math.max(
          Math.abs(worth(gauge, row, gauged)),
          Math.min(CARRIED_SHARE * expected, CARRIED_LIMIT),
        );
      }
    }
    return rows;
  }

  private subtractLowerTerms(
    term: number,
    row: Float64Array,
    rows: readonly (Float64Array | undefined)[],
  ): void {
    const { basis } = this;
    const { below, degrees } = this.lattice;
    for (const lower of below[term]) {
      const coefficients = rows[lower];
      if (!coefficients) continue;
      let value = 1;
      for (let axis = 0; axis < AXIS_COUNT; axis++) {
        value *=
          basis[
            (axis * MAX_NODES + degrees[term * AXIS_COUNT + axis]) * MAX_NODES +
              degrees[lower * AXIS_COUNT + axis]
          ];
      }
      for (let i = 0; i < row.length; i++) row[i] -= value * coefficients[i];
    }
  }

  /** Values the node into `lanes`, and writes the means over them at the start of `row`. */
  private valueNode(term: number, kernel: Kernel, row: Float64Array): void {
    const { lanes, width, point } = this;
    const count = kernel.laneCount;
    writeNode(this.request.shape, this.set.degrees[term], point);
    kernel.addValue(point, 0, this.request.spreadsBp, lanes.fill(0), 0);
    for (let i = 0; i < width * count; i++) row[Math.floor(i / count)] += lanes[i] / count;
  }

  private roughValue(term: number): Float64Array {
    let row = this.roughValues[term];
    if (!row)
      this.valueNode(term, this.kernels.rough, (row = this.roughValues[term] = new Float64Array(this.width)));
    return row;
  }

  /** The value on all paths less that on the few, and then each replicate less the mean. */
  private difference(term: number): Float64Array {
    const { width, lanes } = this;
    const rough = this.roughValue(term);
    const row = new Float64Array(this.request.withErrors ? width * (1 + REPLICATES) : width);
    this.valueNode(term, this.kernels.full, row);
    for (let i = 0; width + i < row.length; i++) row[width + i] = lanes[i] - row[Math.floor(i / REPLICATES)];
    for (let i = 0; i < width; i++) row[i] -= rough[i];
    return row;
  }
}

function packed(rows: readonly (Float64Array | undefined)[]): Coefficients {
  const used = rows.flatMap((row, term) => (row ? [{ row, term }] : []));
  const width = used[0]?.row.length ?? 0;
  const result = {
    terms: Uint16Array.from(used, ({ term }) => term),
    rows: new Float32Array(used.length * width),
  };
  used.forEach(({ row }, i) => result.rows.set(row, i * width));
  return result;
}

export const fitCell = (request: FitRequest, kernels: { rough: Kernel; full: Kernel }): CellFit =>
  new CellFitter(request, kernels).fit();

/** Adds a pool's moments times the coefficients to `sums`, which is as long as a row. */
export function addProduct({ terms, rows }: Coefficients, moments: Float64Array, sums: Float64Array): void {
  const width = sums.length;
  for (let first = 0; first < width; first += COMPONENT_COUNT) {
    // Five running sums in registers: rows are always a multiple of five long.
    let [a, b, c, d, e] = [0, 0, 0, 0, 0];
    for (let i = 0, at = first; i < terms.length; i++, at += width) {
      const moment = moments[terms[i]];
      a += moment * rows[at];
      b += moment * rows[at + 1];
      c += moment * rows[at + 2];
      d += moment * rows[at + 3];
      e += moment * rows[at + 4];
    }
    sums[first] += a;
    sums[first + 1] += b;
    sums[first + 2] += c;
    sums[first + 3] += d;
    sums[first + 4] += e;
  }
}
