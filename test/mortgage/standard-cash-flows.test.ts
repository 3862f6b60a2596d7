// Published figures are from the Bond Market Association's Standard Formulas (1999), unless Fabozzi is named.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { standardCashFlows } from '../../shared/mortgage/standard-cash-flows.js';
import { hasRealData, realData } from '../support/needs.js';

const STANDARD = {
  balance: 1e8,
  grossCouponPercent: 8,
  netCouponPercent: 8,
  remainingMonths: 360,
  ageMonths: 0,
  liquidationLagMonths: 12,
  severityPercent: 20,
  advances: true,
};
const atCurves = (psa, sda) => ({
  ...STANDARD,
  prepay: { kind: 'psa', percent: psa },
  default: { kind: 'sda', percent: sda },
});
const TABLES = {
  A: { ...STANDARD, prepay: { kind: 'smm', percent: 1 }, default: { kind: 'mdr', percent: 1 } },
  B: atCurves(150, 100),
};
const FABOZZI = {
  ...atCurves(100, 0),
  balance: 4e8,
  grossCouponPercent: 8.125,
  netCouponPercent: 7.5,
  remainingMonths: 357,
  ageMonths: 3,
};

const total = (pool, field) => standardCashFlows(pool).reduce((sum, month) => sum + month[field], 0);

test('cash flows A and B have the published defaults, prepayments and losses', () => {
  const totals = (pool) =>
    ['newDefaults', 'prepayments', 'principalLoss'].map((field) => Math.round(total(pool, field)));
  expect(totals(TABLES.A)).toEqual([47576640, 47527662, 9515314]);
  expect(totals(TABLES.B)).toEqual([2776019, 76052023, 555201]);
});

test('the first month of a Ginnie Mae 9 splits as published (SF-4)', () => {
  const [month] = standardCashFlows({
    ...atCurves(150, 0),
    balance: 1,
    grossCouponPercent: 9.5,
    netCouponPercent: 9,
  });
  expect(month.actualAmortization).toBeCloseTo(0.00049188, 8);
  expect(month.prepayments).toBeCloseTo(0.00025022, 8);
  expect(month.servicingFee).toBeCloseTo(0.00041667, 8);
  expect(month.cashFlow).toBeCloseTo(0.0082421, 8);
});

test("a seasoned pool starts part-way up the PSA ramp, as in Fabozzi's pass-through", () => {
  expect(Math.round(standardCashFlows(FABOZZI)[0].cashFlow)).toBe(3035005);
});

test('without advances a defaulted loan pays nothing until it is liquidated', () => {
  const pool = {
    ...atCurves(0, 0),
    balance: 100,
    default: { kind: 'mdr', percent: 100 },
    liquidationLagMonths: 2,
    advances: false,
  };
  expect(
    standardCashFlows(pool)
      .slice(0, 4)
      .map((month) => month.cashFlow),
  ).toEqual([0, 0, 80, 0]);
});

test('principal and losses add up to the opening balance, and nothing is negative', () => {
  const percent = fc.double({ min: 0, max: 100, noNaN: true });
  const pools = fc.record({
    grossCouponPercent: fc.constantFrom(0, 3.125, 18),
    remainingMonths: fc.integer({ min: 1, max: 480 }),
    prepay: fc.record({ kind: fc.constantFrom('smm', 'cpr', 'psa'), percent }),
    default: fc.record({ kind: fc.constantFrom('mdr', 'cdr', 'sda'), percent }),
    liquidationLagMonths: fc.integer({ min: 0, max: 60 }),
    severityPercent: percent,
    advances: fc.boolean(),
  });
  fc.assert(
    fc.property(pools, (choices) => {
      const pool = { ...STANDARD, balance: 100, netCouponPercent: 0, ...choices };
      expect(total(pool, 'principal') + total(pool, 'principalLoss')).toBeCloseTo(100, 8);
      expect(Math.min(...standardCashFlows(pool).flatMap(Object.values))).toBeGreaterThanOrEqual(0);
    }),
    { seed: 1 },
  );
});

describe.skipIf(!hasRealData())('every published figure', () => {
  function rowsOf(file) {
    const [header, ...rows] = readFileSync(realData('..', 'reference', file), 'utf8')
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(','));
    expect(rows.length).toBeGreaterThan(1);
    return rows.map((cells) => Object.fromEntries(header.map((name, i) => [name, cells[i]])));
  }

  test('the totals of cash flows A and B match to the dollar', () => {
    const fields = {
      new_defaults: 'newDefaults',
      expected_amortization: 'expectedAmortization',
      voluntary_prepayments: 'prepayments',
      amort_from_defaults: 'amortizationFromDefaults',
      actual_amortization: 'actualAmortization',
      principal_recovery: 'principalRecovery',
      principal_loss: 'principalLoss',
      amortized_default_balance: 'liquidatedBalance',
    };
    for (const { table, ...figures } of rowsOf('bma_cashflow_totals.csv')) {
      for (const [name, figure] of Object.entries(figures))
        expect(total(TABLES[table], fields[name]), `${table} ${name}`).toBeCloseTo(Number(figure), 0);
    }
  });

  test('the matrix of cumulative defaults matches to its last digit', () => {
    for (const { psa, ...figures } of rowsOf('bma_cumulative_default_matrix.csv')) {
      for (const [name, figure] of Object.entries(figures))
        expect((total(atCurves(Number(psa), Number(name.slice(4))), 'newDefaults') / 1e6).toFixed(2)).toBe(
          figure,
        );
    }
  });

  test("Fabozzi's table matches to the dollar", () => {
    const months = standardCashFlows(FABOZZI);
    for (const { month, ...figures } of rowsOf('fabozzi_100psa.csv')) {
      const row = months[month - 1];
      const ours = {
        beginning_balance: row.performingBalance + row.principal,
        mortgage_payment: row.interest + row.servicingFee + row.actualAmortization,
        net_interest: row.interest,
        scheduled_principal: row.actualAmortization,
        prepayment: row.prepayments,
        cash_flow: row.cashFlow,
      };
      for (const [name, figure] of Object.entries(figures).filter(([, figure]) => figure !== ''))
        expect(Math.abs(ours[name] - Number(figure)), `month ${month} ${name}`).toBeLessThan(1);
    }
  });
});
