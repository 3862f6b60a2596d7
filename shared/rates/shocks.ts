import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import { type PathSpecification, REPLICATES } from './paths.js';
import { Random } from './random.js';
import { scrambledSobol } from './sobol.js';

export function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function addMultiple(target: Float64Array, multiple: number, vector: Float64Array): void {
  for (let i = 0; i < vector.length; i++) target[i] += multiple * vector[i];
}

/**
 * Independent standard normal shocks for each path in turn. They start pseudo-random; with Sobol sampling their
 * components along the orthonormal `directions` are then replaced by a scrambled Sobol point's. That leaves every
 * path's distribution exact, and spreads a replicate's paths evenly in the directions that decide a price.
 */
export function* drawShocks(
  { paths, seed, sampling }: PathSpecification,
  stream: number,
  directions: readonly Float64Array[],
  length: number,
): Generator<Float64Array, void> {
  const size = paths / REPLICATES;
  const shocks = new Float64Array(Math.max(length, directions[0].length));
  for (let replicate = 0; replicate < REPLICATES; replicate++) {
    const points =
      sampling === 'sobol'
        ? scrambledSobol(size, directions.length, new Random(seed, -stream, replicate))
        : null;
    for (let member = 0; member < size; member++) {
      const random = new Random(seed, stream, member * REPLICATES + replicate);
      for (let i = 0; i < shocks.length; i++) shocks[i] = random.normal();
      points?.[member].forEach((uniform, k) =>
        addMultiple(
          shocks,
          normalQuantile(uniform, 0, 1) - innerProduct(directions[k], shocks),
          directions[k],
        ),
      );
      yield shocks;
    }
  }
}
