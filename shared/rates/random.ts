const TWO_TO_32 = 2 ** 32;

/** MurmurHash3's finaliser: a one-to-one map of 32-bit words in which each input bit moves about half the output. */
export function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/**
 * Seeded pseudo-random numbers from Doty-Humphrey's sfc32. Each `(seed, stream, index)` of 32-bit whole numbers is
 * its own sequence, so a path or a loan draws the same numbers whatever else is simulated beside it.
 */
export class Random {
  private readonly state: Int32Array;
  private spareNormal = NaN;

  constructor(seed: number, stream = 0, index = 0) {
    this.state = Int32Array.of(mix(seed), mix(stream + 0x9e3779b9), mix(index + 0x7f4a7c15), 1);
    for (let round = 0; round < 15; round++) this.word();
  }

  /** 32 random bits, unsigned. */
  word(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result >>> 0;
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    return (this.word() + 0.5) / TWO_TO_32;
  }

  /** A whole number from 0 to `count - 1`. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareNormal = y * scale;
      return x * scale;
    }
  }

  /** Gamma with scale 1, by Marsaglia and Tsang (2000). */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const x = this.normal();
      const cube = (1 + x / Math.sqrt(9 * d)) ** 3;
      if (cube > 0 && Math.log(this.uniform()) < (x * x) / 2 + d * (1 - cube + Math.log(cube)))
        return d * cube;
    }
  }

  /** One of the items, with a chance in proportion to its share. */
  pick<T extends { share: number }>(items: readonly T[]): T {
    let left = this.uniform() * items.reduce((total, { share }) => total + share, 0);
    return items.find(({ share }) => (left -= share) < 0) ?? items[items.length - 1];
  }
}
