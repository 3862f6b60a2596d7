import { describe, expect, test } from 'vitest';
import { DesignBuilder, storedTerm } from '../../shared/estimation/design.js';
import { DiscreteMixture } from '../../shared/estimation/discrete-mixture.js';
import { correctionAsPublished, correctionToDate, regressResiduals } from '../../shared/estimation/ecml.js';
import { GammaMixture } from '../../shared/estimation/frailty.js';
import { fitGroupedHazard, GroupedLikelihood } from '../../shared/estimation/grouped-hazard.js';
import { LatentLikelihood } from '../../shared/estimation/latent-likelihood.js';
import { maximize } from '../../shared/estimation/newton.js';
import { Regressors } from '../../shared/estimation/regressors.js';
import { Random } from '../../shared/rates/random.js';

/** A loan is its rows of covariates, how it ended, its weight, and how many of the rows precede boarding. */
function designOf(columns, loans) {
  const builder = new DesignBuilder(columns);
  for (const { rows, endedBy = null, weight = 1, before = 0 } of loans) {
    rows.forEach((row, i) => builder.addRow(3 * i, row));
    builder.endLoan(endedBy, weight, before);
  }
  return builder.build();
}

const regression = (design, risk, competing = true) => ({
  risk,
  competing,
  terms: design.columns.map((name) => storedTerm(design, name)),
  offsets: [],
});
const regressors = (design, risk) => new Regressors(design, regression(design, risk));
const fit = (design, competing = false) =>
  fitGroupedHazard(design, regression(design, 'prepay', competing)).estimate;
const times = (count, loan) => Array.from({ length: count }, () => loan);
const periods = (count) => times(count, []);
const { exp, log } = Math;

describe('by hand', () => {
  const threeLoans = designOf(
    [],
    [
      { rows: periods(2), endedBy: 'prepay' },
      { rows: periods(3), before: 1 },
      { rows: periods(1), endedBy: 'default' },
    ],
  );

  test("the two risks' terms add up to the joint likelihood of equations 6 to 9", () => {
    const [hp, hd] = [0.3, 0.1];
    const valueOf = (risk, h) =>
      new GroupedLikelihood(regressors(threeLoans, risk)).evaluate(Float64Array.of(log(h))).value;
    const survive = exp(-hp - hd);
    const prepay = ((1 - exp(-hp)) * (1 + exp(-hd))) / 2;
    const fail = ((1 - exp(-hd)) * (1 + exp(-hp))) / 2;
    expect(valueOf('prepay', hp) + valueOf('default', hd)).toBeCloseTo(
      log(survive * prepay * survive ** 2 * fail),
      12,
    );
  });

  test('a late entrant is conditioned on its survival to boarding, under latent groups', () => {
    const design = designOf([], [{ rows: periods(3), before: 2, endedBy: 'prepay' }]);
    const likelihood = new LatentLikelihood([regressors(design, 'prepay')], new DiscreteMixture(2, 1));
    // Shares of 1/4 and 3/4, hazards of 0.5 and 0.1.
    const { value } = likelihood.evaluate(Float64Array.of(log(0.5), log(3), log(0.2)));
    const [fast, slow] = [0.25 * exp(-1), 0.75 * exp(-0.2)];
    expect(value).toBeCloseTo(log((fast * (1 - exp(-0.5)) + slow * (1 - exp(-0.1))) / (fast + slow)), 12);
  });

  test('and under a gamma frailty', () => {
    const design = designOf([], [{ rows: periods(3), before: 1, endedBy: 'prepay' }]);
    const likelihood = new LatentLikelihood([regressors(design, 'prepay')], new GammaMixture());
    // With a variance of 1, survival is 1 / (1 + summed hazard).
    expect(likelihood.evaluate(Float64Array.of(log(0.5), 1)).value).toBeCloseTo(
      log((1 / 2 - 1 / 2.5) / (1 / 1.5)),
      12,
    );
  });

  const twoKinds = (weight) =>
    designOf(
      ['x'],
      [
        ...times(8, { rows: [[0]] }),
        ...times(5, { rows: [[1]], endedBy: 'prepay' }),
        ...times(2, { rows: [[0]], endedBy: 'prepay', weight }),
        ...times(5, { rows: [[1]], endedBy: 'default' }),
      ],
    );
  const cloglog = (p) => log(-log(1 - p));

  test('two kinds of loan get the complementary log-logs of their exit rates, and binomial errors', () => {
    const { values, covariance, logLikelihood } = fit(twoKinds(1));
    expect(values[0]).toBeCloseTo(cloglog(0.2), 8);
    expect(values[1]).toBeCloseTo(cloglog(0.5) - cloglog(0.2), 8);
    expect(logLikelihood).toBeCloseTo(2 * log(0.2) + 8 * log(0.8) + 10 * log(0.5), 7);
    const variance = (p) => p / (10 * (1 - p) * log(1 - p) ** 2);
    expect(covariance[0][0]).toBeCloseTo(variance(0.2), 4);
    expect(covariance[1][1]).toBeCloseTo(variance(0.2) + variance(0.5), 4);
  });

  test('a loan of weight 4 counts as four', () => {
    expect(fit(twoKinds(4)).values[0]).toBeCloseTo(cloglog(8 / 16), 8);
  });

  test('ECML stage two is least squares, and stage three reads the outcome only as published', () => {
    const design = designOf(['w'], [{ rows: [[0], [1]] }, { rows: [[0], [0]] }, { rows: [[0]] }]);
    const [block] = design.blocks;
    const state = (missedOpportunities, duration, residual) => ({
      missedOpportunities,
      duration,
      residual,
      logShortfall: -((1 - 0.1 * missedOpportunities - 0.2 * duration) ** 2),
    });
    const states = new Map(
      [state(1, 2, -1), state(0, 2, 1), state(0, 1, 1)].map((one, i) => [block.spells[i], one]),
    );
    const stage = regressResiduals(states, 0.5);
    expect(
      [stage.constant, stage.missedOpportunities, stage.duration].map((value) => +value.toFixed(9)),
    ).toEqual([1, -0.1, -0.2]);
    const offsets = (term) => {
      const out = new Float64Array(5);
      term.write(block, out);
      return [...out];
    };
    const close = (values) => values.map((value) => expect.closeTo(value, 9));
    expect(offsets(correctionToDate(stage, storedTerm(design, 'w')))).toEqual(
      close([1, 0.7, 1, 0.8, 1].map((t) => 1 - exp(-t * t))),
    );
    const [slow, quick] = [1 - exp(0.25), 1 - exp(-0.36)];
    expect(offsets(correctionAsPublished(stage, states))).toEqual(
      close([slow, slow, quick, quick, 1 - exp(-0.64)]),
    );
  });
});

function randomDesign(seed, covariates = (random) => [random.normal(), random.uniform(), random.normal()]) {
  const random = new Random(seed);
  const loans = Array.from({ length: 400 }, () => {
    const rows = Array.from({ length: 1 + random.below(7) }, () => covariates(random));
    return {
      rows,
      endedBy: ['prepay', 'default', null][random.below(3)],
      weight: 1 + random.below(3),
      before: random.below(rows.length),
    };
  });
  return designOf(['a', 'b', 'c'], loans);
}

describe('analytic derivatives match finite differences', () => {
  const design = randomDesign(1);
  const [prepay, fail] = [regressors(design, 'prepay'), regressors(design, 'default')];
  const slopes = [-1.5, 0.3, -0.2, 0.1];
  test.each([
    ['no heterogeneity', new GroupedLikelihood(prepay), slopes],
    ['frailty', new LatentLikelihood([prepay], new GammaMixture()), [...slopes, 0.7]],
    ['frailty near zero', new LatentLikelihood([prepay], new GammaMixture()), [...slopes, 1e-4]],
    ['two groups, one risk', new LatentLikelihood([fail], new DiscreteMixture(2, 1)), [...slopes, -1, 0.8]],
    [
      'three groups, both risks',
      new LatentLikelihood([prepay, fail], new DiscreteMixture(3, 2)),
      [...slopes, -2, 0, 0.4, -0.3, -1, 0.8, -0.5, 0.2, -1.2, 1],
    ],
  ])('%s', (_, likelihood, values) => {
    const point = Float64Array.from(values);
    const summed = point.map(() => 0);
    const { gradient, information } = likelihood.evaluate(point, (score) =>
      score.forEach((value, i) => (summed[i] += value)),
    );
    point.forEach((value, i) => {
      const [up, down] = [1e-5, -1e-5].map((step) => likelihood.evaluate(point.with(i, value + step)));
      expect(gradient[i]).toBeCloseTo((up.value - down.value) / 2e-5, 4);
      expect(summed[i]).toBeCloseTo(gradient[i], 8);
      for (let j = 0; j <= i; j++)
        expect(information[i * point.length + j]).toBeCloseTo((down.gradient[j] - up.gradient[j]) / 2e-5, 4);
    });
  });
});

describe("Newton's method", () => {
  const peak = (bounds?) => ({
    bounds,
    // Full steps on -ln cosh overshoot and diverge from beyond 1.09.
    evaluate: ([x]) => ({
      value: -log(Math.cosh(x)),
      gradient: Float64Array.of(-Math.tanh(x)),
      information: Float64Array.of(1 / Math.cosh(x) ** 2),
    }),
  });

  test('halves a step that overshoots', () => {
    const maximum = maximize(peak(), Float64Array.of(1.2), { maxIterations: 20 });
    expect(maximum.converged).toBe(true);
    expect(maximum.point[0]).toBeCloseTo(0, 8);
  });

  test('stops at a bound', () => {
    const maximum = maximize(peak([[0.5, 9]]), Float64Array.of(2), { maxIterations: 20 });
    expect(maximum).toMatchObject({ converged: true, point: Float64Array.of(0.5), free: [] });
  });

  test("is untroubled by a covariate's units and origin", () => {
    const plain = fit(randomDesign(2));
    const awkward = fit(
      randomDesign(2, (random) => [1e9 + 1e3 * random.normal(), 1e-7 * random.uniform(), random.normal()]),
    );
    expect(awkward.values[1] * 1e3).toBeCloseTo(plain.values[1], 7);
    expect(awkward.values[2] * 1e-7).toBeCloseTo(plain.values[2], 7);
    expect(awkward.logLikelihood).toBeCloseTo(plain.logLikelihood, 6);
  });
});

describe('each way of failing has its own message', () => {
  const failureOf = (action) => {
    try {
      return action();
    } catch (error) {
      return error;
    }
  };
  const mixed = (x) => [...times(6, { rows: [[x]] }), ...times(4, { rows: [[x]], endedBy: 'prepay' })];

  test('a constant column', () => {
    expect(failureOf(() => fit(designOf(['x'], mixed(6))))).toMatchObject({
      problem: 'constant',
      term: 'x',
      message: expect.stringContaining('always 6'),
    });
  });

  test('a collinear column, with the columns that make it up', () => {
    const design = randomDesign(3, (random) => {
      const a = random.normal();
      return [a, random.normal(), 3 - 2 * a];
    });
    expect(failureOf(() => fit(design))).toMatchObject({
      problem: 'collinear',
      message: expect.stringContaining('c is collinear with a and'),
    });
  });

  test.each([
    ['a kind of loan that never exits', [...mixed(0), ...times(5, { rows: [[1]] })]],
    ['a kind of loan that always exits', [...mixed(0), ...times(5, { rows: [[1]], endedBy: 'prepay' })]],
    [
      'a threshold that tells every outcome',
      [1, 2, 3, 4, 5, 6].map((x) => ({ rows: [[x]], endedBy: x > 3 ? 'prepay' : null })),
    ],
    [
      'the same with no margin to speak of',
      Array.from({ length: 2000 }, (_, x) => ({ rows: [[x]], endedBy: x > 1500 ? 'prepay' : null })),
    ],
  ])('separation: %s', (_, loans) => {
    expect(failureOf(() => fit(designOf(['x'], loans)))).toMatchObject({ problem: 'separation', term: 'x' });
  });

  test('no convergence', () => {
    const design = randomDesign(4);
    expect(
      failureOf(() => fitGroupedHazard(design, regression(design, 'prepay'), undefined, 1)),
    ).toMatchObject({ problem: 'no-convergence', code: 'model' });
  });
});
