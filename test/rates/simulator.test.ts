import { describe, expect, test } from 'vitest';
import { MAX_VOLATILITY_SCALE, RATE_MODELS, REPLICATES } from '../../shared/rates/paths.js';
import { DEFAULT_PATHS, RateSimulator } from '../../shared/rates/simulator.js';
import { curveOf } from './curves.js';
import { covariance, deviation, errorsFrom, mean, standardError } from './statistics.js';

const simulatorOf = (choices) => new RateSimulator({ ...DEFAULT_PATHS, ...choices });
const at = (paths, field, month) =>
  paths[field].subarray(month * paths.pathCount, (month + 1) * paths.pathCount);
const replicateMeans = (values) =>
  Array.from({ length: REPLICATES }, (_, r) =>
    mean(values.slice((r * values.length) / REPLICATES, ((r + 1) * values.length) / REPLICATES)),
  );

/** Each path's discounted price, at `month`, of a bond with ten more years to run. */
function discountedLongBonds(paths, curve, month) {
  const yields = at(paths, 'tenYearChangePercent', month).map((change) => curve.zeroRatePercent(10) + change);
  return at(paths, 'discount', month).map((discount, p) => discount * Math.exp(-yields[p] / 10));
}

describe.each(RATE_MODELS)('%s', (rateModel) => {
  // The shift comes from the model's bond formula and never from the paths, and these paths are plain pseudo-random.
  const plain = simulatorOf({ rateModel, paths: 4096, sampling: 'pseudo-random' });

  test.each(['steep', 'inverted', 'negative', 'high'])(
    'zero-coupon bonds of the %s curve are repriced within Monte Carlo error',
    (name) => {
      const curve = curveOf(name);
      const paths = plain.paths(curve, 360);
      for (const month of [1, 12, 60, 120, 240, 360]) {
        expect(errorsFrom(at(paths, 'discount', month), curve.discount(month / 12))).toBeLessThan(3.5);
        expect(
          errorsFrom(discountedLongBonds(paths, curve, month), curve.discount(month / 12 + 10)),
        ).toBeLessThan(3.5);
      }
    },
  );

  test('Sobol paths reprice them to a small part of the convexity that the shift makes up', () => {
    const curve = curveOf('inverted');
    const paths = simulatorOf({ rateModel, paths: 4096 }).paths(curve, 240);
    for (const month of [60, 120, 240]) {
      const convexity = deviation(at(paths, 'discount', month).map(Math.log)) ** 2 / 2;
      expect(Math.abs(mean(at(paths, 'discount', month)) / curve.discount(month / 12) - 1)).toBeLessThan(
        convexity / 20,
      );
    }
  });

  test("a path's 10-year yield prices the discounting that follows it, on high paths and low", () => {
    const curve = curveOf('steep');
    const paths = plain.paths(curve, 180);
    const [promised, changes] = [
      discountedLongBonds(paths, curve, 60),
      at(paths, 'tenYearChangePercent', 60),
    ];
    const surprises = at(paths, 'discount', 180).map((discount, p) => discount / promised[p]);
    const [middle, spread] = [mean(changes), deviation(changes)];
    expect(
      errorsFrom(
        surprises.filter((_, p) => changes[p] > middle + spread / 2),
        1,
      ),
    ).toBeLessThan(3.5);
    expect(
      errorsFrom(
        surprises.filter((_, p) => changes[p] < middle - spread / 2),
        1,
      ),
    ).toBeLessThan(3.5);
  });

  test('with no volatility every path is the forward curve', () => {
    const curve = curveOf('steep');
    const paths = simulatorOf({ rateModel, volatilityScale: 0, paths: 8 }).paths(curve, 800);
    for (const month of [0, 1, 77, 360, 800]) {
      const forward = 10 * Math.log(curve.discount(month / 12) / curve.discount(month / 12 + 10));
      for (const discount of at(paths, 'discount', month))
        expect(discount).toBeCloseTo(curve.discount(month / 12), 11);
      for (const change of at(paths, 'tenYearChangePercent', month))
        expect(change).toBeCloseTo(forward - curve.zeroRatePercent(10), 9);
    }
  });

  test('the highest volatility still gives finite paths', () => {
    const paths = simulatorOf({ rateModel, volatilityScale: MAX_VOLATILITY_SCALE }).paths(
      curveOf('steep'),
      800,
    );
    expect(paths.discount.every(Number.isFinite) && paths.tenYearChangePercent.every(Number.isFinite)).toBe(
      true,
    );
  });

  test('early months are the same however far the paths run and whatever was asked before', () => {
    const choices = { rateModel, paths: 16, houseVolatilityPercent: 5, houseRateCorrelation: 0.3 };
    const [curve, used] = [curveOf('steep'), simulatorOf(choices)];
    const short = used.paths(curve, 24);
    used.paths(curveOf('high'), 800).discount.fill(0);
    expect(used.paths(curve, 24)).toEqual(short);
    expect(simulatorOf({ ...choices, seed: 2 }).paths(curve, 24).discount).not.toEqual(short.discount);
  });

  test('house prices keep to their trend on average, with the volatility and correlation asked for', () => {
    const choices = { rateModel, paths: 2048, sampling: 'pseudo-random' };
    const curve = curveOf('steep');
    const paths = simulatorOf({ ...choices, houseVolatilityPercent: 12, houseRateCorrelation: -0.6 }).paths(
      curve,
      120,
    );
    const [houses, yields] = [at(paths, 'houseShock', 1), at(paths, 'tenYearChangePercent', 1)];
    expect(errorsFrom(at(paths, 'houseShock', 120).map(Math.exp), 1)).toBeLessThan(3.5);
    expect(deviation(at(paths, 'houseShock', 108)) / 0.36).toBeCloseTo(1, 1);
    expect(covariance(houses, yields) / deviation(houses) / deviation(yields)).toBeCloseTo(-0.6, 1);
    expect(Buffer.from(paths.discount.buffer).equals(Buffer.from(plainRates(choices, curve).buffer))).toBe(
      true,
    );
  });
});

const plainRates = (choices, curve) => simulatorOf(choices).paths(curve, 120).discount;

test('a change of volatility keeps the shocks, so that it moves a price smoothly', () => {
  const [low, high] = [1, 1.01].map((volatilityScale) =>
    at(simulatorOf({ volatilityScale }).paths(curveOf('zero'), 60), 'tenYearChangePercent', 60),
  );
  expect(deviation(high.map((change, p) => change - low[p]))).toBeLessThan(0.03 * deviation(low));
});

describe('the error of 256 Sobol paths on a callable annuity', () => {
  /** A stand-in for a mortgage: it pays 0.5 a month, and is called faster the more rates have fallen. */
  function valuesOf({ pathCount, months, discount, tenYearChangePercent }) {
    return Array.from({ length: pathCount }, (_, p) => {
      let [alive, value] = [1, 0];
      for (let t = 1; t <= months; t++) {
        const called = 0.005 + 0.04 / (1 + Math.exp(2 + 2 * tenYearChangePercent[(t - 1) * pathCount + p]));
        value += alive * (0.5 + 100 * called) * discount[t * pathCount + p];
        alive *= 1 - called;
      }
      return value;
    });
  }
  const run = (choices) => valuesOf(simulatorOf(choices).paths(curveOf('inverted'), 240));
  let cached;
  const seeds = () => (cached ??= Array.from({ length: 40 }, (_, seed) => replicateMeans(run({ seed }))));

  test('is what their replicates say it is', () => {
    const claimed = Math.sqrt(mean(seeds().map((means) => standardError(means) ** 2)));
    expect(deviation(seeds().map(mean)) / claimed).toBeGreaterThan(0.7);
    expect(deviation(seeds().map(mean)) / claimed).toBeLessThan(1.35);
  });

  test('is less than that of 2,000 pseudo-random paths, about the same value', () => {
    const plain = run({ paths: 8000, sampling: 'pseudo-random' });
    expect(deviation(seeds().map(mean))).toBeLessThan(deviation(plain) / Math.sqrt(2000));
    expect(errorsFrom(plain, mean(seeds().flat()))).toBeLessThan(3.5);
  });
});

test.each([
  [{ paths: 100 }, /paths is 100. Expected a multiple of 8/],
  [{ paths: 0 }, /paths is 0/],
  [{ seed: 1.5 }, /seed is 1.5/],
  [{ volatilityScale: 4 }, /volatility scale is 4. Expected a number from 0 to 3/],
  [{ volatilityScale: NaN }, /volatility scale is NaN/],
  [{ houseRateCorrelation: -2 }, /correlation/],
  [{ rateModel: 'vasicek' }, /one of dai-singleton, hull-white, lognormal/],
])('a specification with %j is refused', (choices, message) => {
  expect(() => simulatorOf(choices)).toThrow(message);
});
