import { DiscountCurve } from '../../shared/rates/curve.js';

const TENORS = [1, 3, 6, 12, 24, 36, 60, 84, 120, 240, 360];
const across = (yields) => yields.map((yieldPercent, i) => ({ tenorMonths: TENORS[i], yieldPercent }));

/** Invented par yields of the shapes that markets have taken. */
export const PAR_YIELDS = {
  steep: across([0.02, 0.05, 0.11, 0.16, 0.25, 0.4, 0.75, 1.2, 1.8, 2.55, 2.95]),
  inverted: across([5.6, 5.5, 5.4, 5.1, 4.6, 4.3, 4.1, 4.05, 3.95, 4.25, 4.05]),
  negative: across([-0.7, -0.72, -0.7, -0.68, -0.7, -0.71, -0.65, -0.6, -0.45, -0.2, 0.05]),
  high: across([14.5, 15.2, 15.9, 16.4, 16.5, 16.2, 15.9, 15.6, 15.5, 15.4, 15.39]),
  zero: across(TENORS.map(() => 0)),
  'one tenor': [{ tenorMonths: 120, yieldPercent: 6 }],
  'bills only': across([4, 4.1, 4.3]),
  'odd tenors': [
    { tenorMonths: 360, yieldPercent: 5 },
    { tenorMonths: 1.5, yieldPercent: 3 },
    { tenorMonths: 15, yieldPercent: 3.5 },
  ],
};

export const curveOf = (name) => DiscountCurve.fromParYields(PAR_YIELDS[name]);
