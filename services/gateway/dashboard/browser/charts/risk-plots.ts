// The rate-risk charts that pools and books share.
import { signedWhole } from '../text/numbers.js';
import type { Plot } from './plot.js';

export function rateShockPlot(
  scenarios: readonly { shiftBp: number; value: number }[],
  today: number,
  label: string,
  y: Plot['y'],
): Plot {
  const shifted = scenarios.filter(({ shiftBp }) => shiftBp !== 0);
  const curve =
    shifted.length === 0
      ? []
      : [...shifted, { shiftBp: 0, value: today }].sort((a, b) => a.shiftBp - b.shiftBp);
  return {
    x: { label: 'Shift, bp', values: curve.map(({ shiftBp }) => shiftBp), format: signedWhole },
    y,
    series: [{ label, colour: 0, values: curve.map(({ value }) => value) }],
    marker: { label: 'today', x: 0 },
  };
}

export const tenorPlot = <Rate extends { tenorYears: number }>(
  rates: readonly Rate[],
  label: string,
  valueOf: (rate: Rate) => number,
  y: Plot['y'],
): Plot => ({
  x: { label: 'Tenor', values: rates.map(({ tenorYears }) => `${tenorYears}y`) },
  y,
  series: [{ label, colour: 0, kind: 'bars', values: rates.map(valueOf) }],
});
