import { AXIS, costOf, keyOf, MAX_NODES, type TermSet } from './terms.js';

/** How the terms of a set stand to one another. */
export interface Lattice {
  /**
   * An order in which each term follows all those below it: by total degree, and within that with the nodes of one
   * remaining term together, which the kernel is quickest in.
   */
  order: Uint16Array;
  /** The nodes of one remaining term together, whatever their degree. */
  byRemaining: Uint16Array;
  /** The terms one step down, each with the usual ratio of this term's size to its own, over their number. */
  steps: { terms: number[]; weights: number[] }[];
  below: Uint16Array[];
  /** By term, then axis. */
  degrees: Uint8Array;
}

const lattices = new WeakMap<TermSet, Lattice>();

function build(set: TermSet): Lattice {
  const indexes = new Map(set.degrees.map((degrees, term) => [keyOf(degrees), term]));
  const steps = set.degrees.map((degrees) => {
    const axes = degrees.flatMap((degree, axis) => (degree > 0 ? [axis] : []));
    return {
      terms: axes.map((axis) => indexes.get(keyOf(degrees.with(axis, degrees[axis] - 1))) as number),
      weights: axes.map(
        (axis) => Math.exp(costOf(axis, degrees[axis] - 1) - costOf(axis, degrees[axis])) / axes.length,
      ),
    };
  });
  const below: Uint16Array[] = [];
  for (const { terms } of steps)
    below.push(Uint16Array.from(new Set(terms.flatMap((term) => [term, ...below[term]]))));
  const ranks = set.degrees.map((degrees) =>
    keyOf([
      degrees.reduce((sum, degree) => sum + degree),
      degrees[AXIS.loanQuarter],
      degrees[AXIS.phase],
      degrees[AXIS.term],
    ]),
  );
  const order = Uint16Array.from(ranks.keys()).sort((a, b) => ranks[a] - ranks[b] || a - b);
  const remaining = (term: number) => ranks[term] % MAX_NODES ** 3;
  const byRemaining = order.slice().sort((a, b) => remaining(a) - remaining(b) || a - b);
  return { order, byRemaining, steps, below, degrees: Uint8Array.from(set.degrees.flat()) };
}

export function latticeOf(set: TermSet): Lattice {
  let lattice = lattices.get(set);
  if (!lattice) lattices.set(set, (lattice = build(set)));
  return lattice;
}
