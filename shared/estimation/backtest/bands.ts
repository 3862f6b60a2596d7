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

  indexOf(value: number): number {
    let index = 0;
    while (index < this.edges.length && value > this.edges[index]) index++;
    return index;
  }
}

/** Those of Deng and Quigley's Tables I and II. */
export const MISSED_BANDS = new Bands([0, 2, 4, 8, 12], ['0', '1-2', '3-4', '5-8', '9-12', 'over 12']);
