// Prices as desks write them: decimals, or points and thirty-seconds.
import { Fault, quoted } from '../cells/fault.js';

/** `101-16` is 101 and 16/32. A `+` adds 1/64, and a third digit that many 256ths. */
const THIRTY_SECONDS = /^(\d{1,3})[-:']([012]\d|3[01])([+0-7]?)$/;

/** How to declare a column of prices. The reader of numbers knows decimal commas, but not thirty-seconds. */
export const priceKindOf = (sample: readonly string[]): 'text' | 'number' =>
  sample.some((cell) => THIRTY_SECONDS.test(cell)) ? 'text' : 'number';

export function priceOf(cell: string | number | null, column: string): number | null | Fault {
  if (typeof cell !== 'string') return cell;
  const [, points, ticks, eighths] = THIRTY_SECONDS.exec(cell) ?? [];
  if (points) return Number(points) + Number(ticks) / 32 + (eighths === '+' ? 4 : Number(eighths)) / 256;
  return /^\d+(\.\d+)?$/.test(cell)
    ? Number(cell)
    : new Fault(`${quoted(cell)} is not a price. Expected one such as 101.5 or 101-16.`, column);
}
