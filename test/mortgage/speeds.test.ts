// Published figures are from the Bond Market Association's Standard Formulas (1999), by page.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  annualRatePercent,
  cdrOfSda,
  cprOfPsa,
  monthlyPercentAt,
  monthlyRatePercent,
  speedsFromFactors,
} from '../../shared/mortgage/speeds.js';
import { woodhead, woodheadJson } from '../support/cli.js';

const pool = (originalFace, remainingMonths, ageMonths, startFactor, endFactor) => ({
  originalFace,
  grossCouponPercent: 9.5,
  remainingMonths,
  ageMonths,
  startFactor,
  endFactor,
});

test('two factors a month apart give the published SMM, CPR and PSA (SF-8)', () => {
  const speeds = speedsFromFactors([pool(1, 344, 16, 0.85150625, 0.84732282)], 1);
  expect(speeds.scheduledBalance).toBeCloseTo(0.85102709, 8);
  expect(speeds.smmPercent).toBeCloseTo(0.43527, 5);
  expect(speeds.cprPercent).toBeCloseTo(5.1, 4);
  expect(speeds.psaPercent).toBeCloseTo(150, 2);
});

test('two pools over six months give the published average speeds (SF-13)', () => {
  const speeds = speedsFromFactors(
    [pool(1e6, 349, 11, 0.86925218, 0.84732282), pool(2e6, 359, 1, 0.99950812, 0.9829023)],
    6,
  );
  expect(speeds.actualBalance).toBeCloseTo(2813127.42, 2);
  expect(speeds.scheduledBalance).toBeCloseTo(2859330.23, 2);
  expect(speeds.smmPercent).toBeCloseTo(0.271142, 6);
  expect(speeds.cprPercent).toBeCloseTo(3.2056, 4);
  expect(speeds.psaPercent).toBeCloseTo(212.02, 2);
});

test('a pool that pays less than its schedule has a negative speed', () => {
  const speeds = speedsFromFactors([pool(1, 300, 60, 0.5, 0.5)], 1);
  expect(speeds.cprPercent).toBeLessThan(0);
  expect(speeds.psaPercent).toBeCloseTo(speeds.cprPercent / 0.06, 6);
});

test('the PSA and SDA curves turn where the standard says, and stop at 100%', () => {
  const near = (values) => values.map((value) => expect.closeTo(value, 10));
  expect([0, 1, 15, 30, 200].map((month) => cprOfPsa(100, month))).toEqual(near([0.2, 0.2, 3, 6, 6]));
  expect([1, 30, 60, 61, 120, 300].map((month) => cdrOfSda(100, month))).toEqual(
    near([0.02, 0.6, 0.6, 0.5905, 0.03, 0.03]),
  );
  expect(monthlyPercentAt({ kind: 'psa', percent: 5000 }, 30)).toBe(100);
});

test('an annual rate made monthly and annual again is unchanged', () => {
  fc.assert(
    fc.property(fc.double({ min: 0, max: 99, noNaN: true }), (percent) => {
      expect(annualRatePercent(monthlyRatePercent(percent))).toBeCloseTo(percent, 9);
    }),
    { seed: 1 },
  );
});

describe('woodhead speeds', () => {
  const GINNIE = ['speeds', '--coupon', '9.5', '--net-coupon', '9', '--psa', '150', '--delay', '14'];

  test('prints the published yield, and finds the price again from it (SF-51)', async () => {
    expect((await woodhead(GINNIE)).stdout).toMatch(/Bond-equivalent yield, % +9\.10675\n/);
    const { measures } = await woodheadJson([...GINNIE, '--settlement-days', '7', '--yield', '9.10644']);
    expect(measures.price).toBeCloseTo(100, 4);
  });

  test('exports a row for each remaining month', async () => {
    const lines = (await woodhead([...GINNIE, '--age', '3', '--csv'])).stdout.trim().split('\n');
    expect(lines).toHaveLength(358);
    expect(lines[0]).toMatch(/^month,smm_percent,.*,cash_flow$/);
  });

  test.each([
    [['--cpr', '6'], /cannot be used with/],
    [['--age', '360'], /leaves no payments/],
    [['--net-coupon', '10'], /more than the 9.5/],
    [['--mdr', '100', '--severity', '100', '--no-advances'], /No yield/],
  ])('refuses %j and says why', async (flags, message) => {
    expect(await woodhead([...GINNIE, ...flags])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
