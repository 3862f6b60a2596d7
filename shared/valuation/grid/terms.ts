// Sparse polynomial interpolation in Newton form on a downward-closed set of degrees (Chkifa, Cohen and Schwab,
// "High-dimensional adaptive sparse polynomial interpolation", 2014). A term has one node, and its coefficient
// depends only on the nodes of the terms below it.

/** Which terms to keep: those whose degrees cost no more than the budget. */
export interface TermRule {
  /** By axis, then degree from 1. */
  costs: readonly (readonly number[])[];
  budget: number;
  /** Terms within this smaller budget are valued on every path, and the rest on a few. */
  leadingBudget: number;
}

/** Writes each Newton polynomial of the nodes at `x`, scaled to be 1 at its own node. */
export function newtonBasis(nodes: readonly number[], x: number, target: Float64Array, at: number): void {
  for (let degree = 0; degree < nodes.length; degree++) {
    let value = 1;
    for (let i = 0; i < degree; i++) value *= (x - nodes[i]) / (nodes[degree] - nodes[i]);
    target[at + degree] = value;
  }
}

export const MAX_NODES = 16;

export class TermSet {
  /** Cheapest first, so every term comes after those below it. */
  readonly degrees: number[][];
  readonly leadingCount: number;
  /** A term is an earlier one times one axis's polynomial. */
  private readonly parents: Int32Array;
  private readonly factors: Int32Array;
  private readonly indexes: Map<string, number>;
  private readonly univariate: Float64Array;

  constructor(rule: TermRule, highestDegrees: readonly number[]) {
    let terms = [{ degrees: [] as number[], cost: 0 }];
    rule.costs.forEach((costs, axis) => {
      const choices = [0, ...costs].slice(0, highestDegrees[axis] + 1);
      terms = terms
        .flatMap(({ degrees, cost }) =>
          choices.map((own, degree) => ({ degrees: [...degrees, degree], cost: cost + own })),
        )
        .filter(({ cost }) => cost <= rule.budget);
    });
    terms.sort((a, b) => a.cost - b.cost);
    this.degrees = terms.map(({ degrees }) => degrees);
    this.leadingCount = terms.filter(({ cost }) => cost <= rule.leadingBudget).length;
    this.indexes = new Map(this.degrees.map((degrees, index) => [degrees.join(), index]));
    const lastAxes = this.degrees.map((degrees) => Math.max(degrees.findLastIndex(Boolean), 0));
    this.parents = Int32Array.from(this.degrees, (degrees, i) => this.indexOf(degrees.with(lastAxes[i], 0)));
    this.factors = Int32Array.from(
      this.degrees,
      (degrees, i) => lastAxes[i] * MAX_NODES + degrees[lastAxes[i]],
    );
    this.univariate = new Float64Array(rule.costs.length * MAX_NODES);
  }

  get count(): number {
    return this.degrees.length;
  }

  /** Writes `weight` times every term's value at the coordinates. */
  evaluate(
    nodes: readonly (readonly number[])[],
    coordinates: Float64Array,
    weight: number,
    target: Float64Array,
  ): void {
    const { parents, factors, univariate } = this;
    for (let axis = 0; axis < nodes.length; axis++)
      newtonBasis(nodes[axis], coordinates[axis], univariate, axis * MAX_NODES);
    target[0] = weight;
    for (let term = 1; term < parents.length; term++)
      target[term] = target[parents[term]] * univariate[factors[term]];
  }

  /**
   * The steps that turn values at the nodes into coefficients, as triples: take from the first term's value the
   * second's times the third. Those among the first `count` terms suffice for them.
   */
  eliminations(nodes: readonly (readonly number[])[]): Float64Array {
    const basis = new Float64Array(nodes.length * MAX_NODES * MAX_NODES);
    nodes.forEach((own, axis) =>
      own.forEach((x, degree) => newtonBasis(own, x, basis, (axis * MAX_NODES + degree) * MAX_NODES)),
    );
    const steps = Float64Array.from((this.steps ??= this.findSteps()));
    for (let at = 2; at < steps.length; at += 3) steps[at] = basis[steps[at]];
    return steps;
  }

  private steps: number[] | undefined;

  private findSteps(): number[] {
    const steps: number[] = [];
    for (let axis = 0; axis < this.degrees[0].length; axis++) {
      this.degrees.forEach((degrees, term) => {
        for (let lower = 0; lower < degrees[axis]; lower++) {
          steps.push(
            term,
            this.indexOf(degrees.with(axis, lower)),
            (axis * MAX_NODES + degrees[axis]) * MAX_NODES + lower,
          );
        }
      });
    }
    return steps;
  }

  private indexOf(degrees: readonly number[]): number {
    const index = this.indexes.get(degrees.join());
    if (index === undefined)
      throw new Error(`Costs must rise with degree: the term ${degrees.join()} is missing`);
    return index;
  }
}
