/** Consecutive ranges of a number. A value belongs to the first band whose upper edge it does not exceed. */
export class Bands {
  constructor(
    private readonly edges: readonly number[],
    readonly labels: readonly string[],
  ) {}

  /** Labelled by their edges, as `format` writes them. */
  static between(edges: readonly number[], format: (edge: number) => string = String): Bands {
    const texts = edges.map(format);
    const inner = texts.slice(1).map((upper, i) => `${texts[i]} to ${upper}`);
    return new Bands(edges, [`up to ${texts[0]}`, ...inner, `over ${texts[texts.length - 1]}`]);
  }

  /** For whole numbers from 0 up: `0`, `1-2` and so on. */
  static ofCounts(edges: readonly number[]): Bands {
    const labels = edges.map((edge, i) => (i === 0 ? String(edge) : `${edges[i - 1] + 1}-${edge}`));
    return new Bands(edges, [...labels, `over ${edges[edges.length - 1]}`]);
  }

  indexOf(value: number): number {
    let index = 0;
    while (index < this.edges.length && value > this.edges[index]) index++;
    return index;
  }
}
