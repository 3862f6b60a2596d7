// Sparse polynomial interpolation in Newton form (Chkifa, Cohen and Schwab, "High-dimensional adaptive sparse
// polynomial interpolation", 2014). Each term has one node, and is 0 at the nodes of all terms that are not above it.

/** The coordinates of the grid, in order. */
export const AXIS = {
  noteRate: 0,
  loanQuarter: 1,
  phase: 2,
  term: 3,
  missed: 4,
  house: 5,
  prepay: 6,
  default: 7,
} as const;
export const AXIS_COUNT = 8;

/**
 * By axis, then degree from 1: about minus the log of such a term's usual size, measured on simulated books in
 * calm and stressed markets. A term's cost is the sum over its axes.
 */
const COSTS = [
  [1.6, 3, 4, 4.8, 5.6],
  [0.9, 1.8, 3.1, 4, 5.5, 6.5],
  [3.6, 7],
  [3.4, 6.5],
  [0.9, 1.8, 3, 4.1, 5, 6.4],
  [1, 1.8, 2.7, 3.6, 4.6, 5.6],
  [1.5, 3.5, 5, 6.5],
  [1.1, 1.9, 3.2, 4.6, 6.2],
];

/** No dearer term is ever used. It sets the memory that a pool takes in each cell. */
const HIGHEST_COST = 8.25;

export const NODE_COUNTS = COSTS.map((costs) => costs.length + 1);
export const MAX_NODES = 8;

export const costOf = (axis: number, degree: number): number => (degree === 0 ? 0 : COSTS[axis][degree - 1]);

/** The Newton polynomials of one axis's nodes, each scaled to be 1 at its own node. */
export class AxisBasis {
  private readonly scales: number[];

  constructor(readonly nodes: readonly number[]) {
    this.scales = nodes.map((node, degree) =>
      nodes.slice(0, degree).reduce((scale, lower) => scale / (node - lower), 1),
    );
  }

  evaluate(x: number, target: Float64Array, at: number): void {
    const { nodes, scales } = this;
    for (let degree = 0, product = 1; degree < nodes.length; product *= x - nodes[degree++]) {
      target[at + degree] = product * scales[degree];
    }
  }
}

const keyOf = (degrees: readonly number[]): number =>
  degrees.reduce((key, degree) => key * MAX_NODES + degree, 0);

/** Every term within the highest cost, cheapest first, so that each comes after all those below it. */
export class TermSet {
  readonly degrees: number[][];
  readonly costs: number[];
  /** A term is its parent times one axis's polynomial, whose place among `AXIS_COUNT * MAX_NODES` values is its factor. */
  readonly parents: Uint16Array;
  readonly factors: Uint8Array;
  private readonly indexes: Map<number, number>;

  private static readonly made = new Map<number, TermSet>();

  /** For axes with so many nodes each. */
  static of(nodeCounts: readonly number[]): TermSet {
    let set = TermSet.made.get(keyOf(nodeCounts));
    if (!set) TermSet.made.set(keyOf(nodeCounts), (set = new TermSet(nodeCounts)));
    return set;
  }

  private constructor(nodeCounts: readonly number[]) {
    let terms = [{ degrees: [] as number[], cost: 0 }];
    nodeCounts.forEach((count, axis) => {
      const choices = Array.from({ length: count }, (_, degree) => costOf(axis, degree));
      terms = terms.flatMap(({ degrees, cost }) =>
        choices.flatMap((own, degree) =>
          cost + own <= HIGHEST_COST ? [{ degrees: [...degrees, degree], cost: cost + own }] : [],
        ),
      );
    });
    terms.sort((a, b) => a.cost - b.cost);
    this.degrees = terms.map(({ degrees }) => degrees);
    this.costs = terms.map(({ cost }) => cost);
    this.indexes = new Map(this.degrees.map((degrees, index) => [keyOf(degrees), index]));
    const lastAxes = this.degrees.map((degrees) => Math.max(degrees.findLastIndex(Boolean), 0));
    this.parents = Uint16Array.from(this.degrees, (degrees, i) => this.indexOf(degrees.with(lastAxes[i], 0)));
    this.factors = Uint8Array.from(
      this.degrees,
      (degrees, i) => lastAxes[i] * MAX_NODES + degrees[lastAxes[i]],
    );
  }

  get count(): number {
    return this.degrees.length;
  }

  indexOf(degrees: readonly number[]): number {
    const index = this.indexes.get(keyOf(degrees));
    if (index === undefined) throw new Error(`There is no term of degrees ${degrees.join()}`);
    return index;
  }
}
