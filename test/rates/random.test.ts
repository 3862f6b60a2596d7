import { expect, test } from 'vitest';
import { Random } from '../../shared/rates/random.js';
import { scrambledSobol, SOBOL_DIMENSIONS } from '../../shared/rates/sobol.js';
import { errorsFrom } from './statistics.js';

const draws = (make) => Array.from({ length: 50_000 }, (_, i) => make(i));

test('normal and gamma draws have their moments', () => {
  const random = new Random(1);
  const normals = draws(() => random.normal());
  [0, 1, 0, 3].forEach((moment, i) =>
    expect(
      errorsFrom(
        normals.map((x) => x ** (i + 1)),
        moment,
      ),
    ).toBeLessThan(3.5),
  );
  for (const shape of [0.3, 1, 7]) {
    const gammas = draws(() => random.gamma(shape));
    expect(errorsFrom(gammas, shape)).toBeLessThan(3.5);
    expect(
      errorsFrom(
        gammas.map((x) => (x - shape) ** 2),
        shape,
      ),
    ).toBeLessThan(3.5);
  }
});

test('neighbouring seeds, streams and indexes are unrelated from their first draw', () => {
  for (const randomAt of [(i) => new Random(i), (i) => new Random(1, i), (i) => new Random(1, 1, i)])
    expect(
      errorsFrom(
        draws((i) => randomAt(i).uniform() * randomAt(i + 1).uniform()),
        0.25,
      ),
    ).toBeLessThan(4.5);
});

test('32 scrambled Sobol points put one in each 32nd of every axis, and one in each cell of the first two', () => {
  const columns = scrambledSobol(32, SOBOL_DIMENSIONS, new Random(5));
  for (const column of columns) expect(new Set(column.map((u) => Math.floor(32 * u))).size).toBe(32);
  expect(new Set(columns[0].map((u, i) => 4 * Math.floor(8 * u) + Math.floor(4 * columns[1][i]))).size).toBe(
    32,
  );
});

test('a scrambled point is uniform over scrambles', () => {
  const points = draws((seed) => scrambledSobol(1, 2, new Random(seed)).map(([u]) => u));
  expect(
    errorsFrom(
      points.map(([u]) => u * u),
      1 / 3,
    ),
  ).toBeLessThan(3.5);
  expect(
    errorsFrom(
      points.map(([u, v]) => u * v),
      1 / 4,
    ),
  ).toBeLessThan(3.5);
});
