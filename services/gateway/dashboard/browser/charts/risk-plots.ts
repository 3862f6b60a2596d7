// The risk charts that pools and books share.
import { signedWhole } from '../text/numbers.js';
import type { Plot } from './plot.js';

/** A figure under each shock, with the unshocked one among them. */
export function shockPlot(
  shockLabel: string,
  scenarios: readonly { shock: number; value: number }[],
  { label, value, ...y }: { label: string; value: number } & Plot['y'],
): Plot {
  const shocked = scenarios.filter(({ shock }) => shock !== 0);
  const curve =
    shocked.length === 0 ? [] : [...shocked, { shock: 0, value }].sort((a, b) => a.shock - b.shock);
  return {
    x: { label: shockLabel, values: curve.map((point) => point.shock), format: signedWhole },
    y,
    series: [{ label, colour: 0, values: curve.map((point) => point.value) }],
    marker: { label: 'no shock', x: 0 },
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
