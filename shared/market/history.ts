import { daysBetween, type Month, monthOfDate } from '../mortgage/calendar.js';
import type { MarketObservation, MarketSeries } from './observation.js';
import { type DatedValue, Series } from './series.js';
import { MarketView, seriesKey } from './view.js';

/** Mortgage rates are weekly and curves daily, so either may lead the other across a month's end. */
const MAX_LEAD_DAYS = 31;

export interface Observation extends MarketObservation {
  /** Vouches for this value on this date, so that it is not held back. */
  confirmed?: boolean;
}

/** An observation that is not used, because it looks like a typing error. */
export interface HeldObservation extends Omit<MarketObservation, 'revision'> {
  /** The last value used before it. */
  previous: DatedValue;
}

/** Adding this lifts the hold. Its revision is the lowest, so it cannot undo a correction that it crosses. */
export function confirmationOf(held: Omit<MarketObservation, 'revision'>): Observation {
  const { series, region, tenorMonths, date, value } = held;
  return { series, region, tenorMonths, date, value, revision: 0, confirmed: true };
}

export function describeHeld({
  series,
  region,
  tenorMonths,
  date,
  value,
  previous,
}: HeldObservation): string {
  const name = series === 'treasury' ? `${tenorMonths}-month treasury` : `${region} ${series}`;
  return `The ${name} value ${value} of ${date} is held back as a likely typing error: it was ${previous.value} on ${previous.date}.`;
}

/** Every market observation so far. The order in which they are added does not matter. */
export class MarketHistory {
  private readonly series = new Map<string, Series>();
  private view: MarketView | null = null;

  constructor(observations: Iterable<Observation> = []) {
    for (const observation of observations) this.add(observation);
  }

  /** Says whether any value changed or was confirmed. */
  add({ series, region, tenorMonths, date, value, revision, confirmed }: Observation): boolean {
    const key = seriesKey(series, region, tenorMonths);
    let held = this.series.get(key);
    if (!held) this.series.set(key, (held = new Series(series)));
    const restated = held.set(date, value, revision);
    const changed = (confirmed === true && held.confirm(date, value)) || restated;
    if (changed) this.view = null;
    return changed;
  }

  /** What was known at the end of `month`. The view does not change when observations are added later. */
  asOf(month: Month): MarketView {
    if (this.view?.asOfMonth !== month) {
      this.view = new MarketView(
        month,
        new Map([...this.series].map(([key, held]) => [key, held.screened().accepted])),
      );
    }
    return this.view;
  }

  /**
   * The month of the newest mortgage rate or curve, or null without both. When one has stopped while the other runs
   * on, it is the last month that has both.
   */
  latestMonth(): Month | null {
    const dates = [this.latestDate('mortgage30'), this.latestDate('treasury')].sort();
    if (dates[0] === '') return null;
    return monthOfDate(daysBetween(dates[0], dates[1]) <= MAX_LEAD_DAYS ? dates[1] : dates[0]);
  }

  /** The observations that are held back, oldest first. `screen` gives the rule. */
  heldBack(): HeldObservation[] {
    return [...this.series]
      .flatMap(([key, held]) => {
        const [, region, tenor] = key.split('/');
        return held.screened().held.map(({ date, value, previous }) => ({
          series: held.kind,
          region,
          tenorMonths: Number(tenor),
          date,
          value,
          previous,
        }));
      })
      .sort((a, b) => a.date.localeCompare(b.date) || describeHeld(a).localeCompare(describeHeld(b)));
  }

  /** Of the newest value that is not held back; empty if there is none. */
  latestDate(series: MarketSeries): string {
    let latest = '';
    for (const held of this.series.values()) {
      const date = held.kind === series ? (held.screened().accepted.at(-1)?.date ?? '') : '';
      if (date > latest) latest = date;
    }
    return latest;
  }
}
