import { mix, type Random } from './random.js';

/**
 * For dimensions 2 and up: the inner coefficients of a primitive polynomial, as bits, then the first direction numbers.
 * From Joe and Kuo, "Constructing Sobol sequences with better two-dimensional projections" (2008).
 */
const JOE_KUO = [
  [0, 1],
  [1, 1, 3],
  [1, 1, 3, 1],
  [2, 1, 1, 1],
  [1, 1, 1, 3, 3],
  [4, 1, 3, 5, 13],
  [2, 1, 1, 5, 5, 17],
  [4, 1, 1, 5, 5, 5],
  [7, 1, 1, 7, 11, 19],
  [11, 1, 1, 5, 1, 1],
  [13, 1, 1, 1, 3, 11],
];

const BITS = 30;

function directionNumbers([coefficients, ...initial]: number[]): number[] {
  const degree = initial.length;
  const numbers = initial.map((m, bit) => m << (BITS - 1 - bit));
  for (let bit = degree; bit < BITS; bit++) {
    let next = numbers[bit - degree] ^ (numbers[bit - degree] >> degree);
    for (let lag = 1; lag < degree; lag++) {
      if ((coefficients >> (degree - 1 - lag)) & 1) next ^= numbers[bit - lag];
    }
    numbers.push(next);
  }
  return numbers;
}

const DIRECTIONS = [
  Array.from({ length: BITS }, (_, bit) => 1 << (BITS - 1 - bit)),
  ...JOE_KUO.map(directionNumbers),
];

export const SOBOL_DIMENSIONS = DIRECTIONS.length;

/** One coordinate of Sobol's point `index`, as the numerator of a fraction of 2^30. */
export const sobolDigits = (index: number, dimension: number): number =>
  DIRECTIONS[dimension].reduce((digits, number, bit) => ((index >> bit) & 1 ? digits ^ number : digits), 0);

/** Owen's (1995) nested scramble: whether a digit flips depends at random on all the digits before it. */
function scramble(digits: number, key: number): number {
  let flips = 0;
  for (let bit = 0; bit < BITS; bit++) {
    const before = (digits | (1 << BITS)) >> (BITS - bit);
    flips = (flips << 1) | (mix(mix(before) ^ key) & 1);
  }
  return digits ^ flips;
}

/** By dimension, the first `count` Sobol points scrambled: each is uniform on the open cube, and together they stay even. */
export function scrambledSobol(count: number, dimensions: number, random: Random): Float64Array[] {
  return Array.from({ length: dimensions }, (_, dimension) => {
    const key = random.word();
    return Float64Array.from(
      { length: count },
      (_, index) => (scramble(sobolDigits(index, dimension), key) + 0.5) / 2 ** BITS,
    );
  });
}
