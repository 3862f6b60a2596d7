import { FIRST_YEAR, LAST_YEAR, monthOfDate, type Quarter, quarterOf } from '../mortgage/calendar.js';

const FIRST_QUARTER = FIRST_YEAR * 4;
const QUARTER_COUNT = (LAST_YEAR + 1) * 4 - FIRST_QUARTER;

export interface DatedValue {
  date: string;
  value: number;
}

/** One value a calendar quarter, NaN where there is none. */
export class QuarterlyValues {
  private readonly values = new Float64Array(QUARTER_COUNT).fill(NaN);

  at(quarter: Quarter): number {
    const index = quarter - FIRST_QUARTER;
    return index < 0 ? NaN : this.values[Math.min(index, QUARTER_COUNT - 1)];
  }

  /** Each quarter's mean, or its last value; with `carryForward`, an empty quarter repeats the one before. */
  static of(points: readonly DatedValue[], pick: 'mean' | 'last', carryForward: boolean): QuarterlyValues {
    const result = new QuarterlyValues();
    const { values } = result;
    const counts = new Uint16Array(QUARTER_COUNT);
    for (const { date, value } of points) {
      const index = quarterOf(monthOfDate(date)) - FIRST_QUARTER;
      const count = ++counts[index];
      // A running mean leaves a constant series exactly constant, so a note rate equal to it is not in the money.
      values[index] =
        count === 1 || pick === 'last' ? value : values[index] + (value - values[index]) / count;
    }
    for (let index = 1; carryForward && index < QUARTER_COUNT; index++) {
      if (counts[index] === 0) values[index] = values[index - 1];
    }
    return result;
  }
}

/** The observations of one series, one a date. */
export class Series {
  private readonly byDate = new Map<string, DatedValue & { revision: number }>();
  private sorted: DatedValue[] | null = null;

  /** Says whether the value for that date changed. Equal revisions are settled by value, not by arrival. */
  set(date: string, value: number, revision: number): boolean {
    const held = this.byDate.get(date);
    if (held && (revision < held.revision || (revision === held.revision && value <= held.value)))
      return false;
    this.byDate.set(date, { date, value, revision });
    if (held?.value === value) return false;
    this.sorted = null;
    return true;
  }

  /** Oldest first. The array is replaced when the series changes, never altered. */
  points(): readonly DatedValue[] {
    return (this.sorted ??= [...this.byDate.values()].sort((a, b) => (a.date < b.date ? -1 : 1)));
  }
}

/** How many of the sorted points are dated on or before `date`. */
export function countThrough(points: readonly DatedValue[], date: string): number {
  let [low, high] = [0, points.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (points[middle].date <= date) low = middle + 1;
    else high = middle;
  }
  return low;
}
