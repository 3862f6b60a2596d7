// The Ginnie Mae 9 at 150% PSA of the Bond Market Association's Standard Formulas (1999), pages SF-50 to SF-52.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { standardCashFlows } from '../../shared/mortgage/standard-cash-flows.js';
import {
  accruedInterest,
  effectiveMeasures,
  fullPriceAtYield,
  totalReturn,
  yieldMeasures,
} from '../../shared/mortgage/yield.js';

const months = standardCashFlows({
  balance: 100,
  grossCouponPercent: 9.5,
  netCouponPercent: 9,
  remainingMonths: 360,
  ageMonths: 0,
  prepay: { kind: 'psa', percent: 150 },
  default: { kind: 'cdr', percent: 0 },
  liquidationLagMonths: 0,
  severityPercent: 0,
  advances: true,
});
const flows = {
  total: months.map((month) => month.cashFlow),
  principal: months.map((month) => month.principal),
};
const timing = { paymentDelayDays: 14, settlementDays: 0 };

test('yield, life, duration and convexity are as published', () => {
  expect([0, 1, 2, 359].map((i) => flows.total[i].toFixed(4))).toEqual([
    '0.8242',
    '0.8491',
    '0.8738',
    '0.0562',
  ]);
  expect(yieldMeasures(flows, 100, timing)).toEqual({
    bondEquivalentYieldPercent: expect.closeTo(9.10675, 5),
    mortgageYieldPercent: expect.closeTo(8.93863, 5),
    averageLifeYears: expect.closeTo(9.77844, 5),
    macaulayDurationYears: expect.closeTo(5.73147, 5),
    modifiedDurationYears: expect.closeTo(5.48186, 5),
    convexity: expect.closeTo(54.4326, 4),
  });
});

test('settling seven days in adds accrued interest and gives the published yield', () => {
  const fullPrice = 100 + accruedInterest(100, 9, 7);
  expect(fullPrice).toBeCloseTo(100.175, 10);
  expect(
    yieldMeasures(flows, fullPrice, { ...timing, settlementDays: 7 }).bondEquivalentYieldPercent,
  ).toBeCloseTo(9.10644, 5);
});

test('three prices give the published effective duration and convexity', () => {
  expect(effectiveMeasures({ down: 100.541, base: 100, up: 99.453 }, 10)).toEqual({
    durationYears: expect.closeTo(5.44, 6),
    convexity: expect.closeTo(-60, 6),
  });
});

test('three months held at an unchanged yield earn the published return', () => {
  const saleYieldPercent = yieldMeasures(flows, 100, timing).bondEquivalentYieldPercent;
  const result = totalReturn(flows, 100, timing, { months: 3, reinvestmentPercent: 8, saleYieldPercent });
  expect(months[2].performingBalance / 100).toBeCloseTo(0.99701075, 8);
  expect((100 * result.saleProceeds) / months[2].performingBalance).toBeCloseTo(99.9934, 4);
  expect(result.terminalValue).toBeCloseTo(102.2502, 4);
  expect(result.rateOfReturnPercent).toBeCloseTo(9.102, 3);
  expect(result.returnPercent).toBeCloseTo(2.25, 3);
});

test('any price, however far from par, has the yield that gives it back', () => {
  fc.assert(
    fc.property(
      fc.double({ min: 0.5, max: 1000, noNaN: true }),
      fc.integer({ min: 0, max: 29 }),
      (price, settlementDays) => {
        const when = { ...timing, settlementDays };
        expect(
          fullPriceAtYield(flows, yieldMeasures(flows, price, when).bondEquivalentYieldPercent, when),
        ).toBeCloseTo(price, 7);
      },
    ),
    { seed: 1 },
  );
});

test('a strip with no principal has no average life, and worthless cash flows have no yield', () => {
  expect(yieldMeasures({ total: [1, 1], principal: [0, 0] }, 1.9, timing).averageLifeYears).toBeNull();
  expect(yieldMeasures({ total: [0, 0], principal: [0, 0] }, 1, timing)).toBeNull();
  expect(yieldMeasures(flows, 0, timing)).toBeNull();
});
