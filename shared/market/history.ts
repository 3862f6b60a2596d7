import { daysBetween, type Month, monthOfDate } from '../mortgage/calendar.js';
import type { MarketObservation, MarketSeries } from './observation.js';
import { Series } from './series.js';
import { MarketView, seriesKey } from './view.js';

/** Mortgage rates are weekly and curves daily, so either may lead the other across a month's end. */
const MAX_LEAD_DAYS = 31;

/** Every market observation so far. The order in which they are added does not matter. */
export class MarketHistory {
  private readonly series = new Map<string, Series>();
  private view: MarketView | null = null;

  constructor(observations: Iterable<MarketObservation> = []) {
    for (const observation of observations) this.add(observation);
  }

  /** Says whether any value changed. */
  add({ series, region, tenorMonths, date, value, revision }: MarketObservation): boolean {
    const key = seriesKey(series, region, tenorMonths);
    let held = this.series.get(key);
    if (!held) this.series.set(key, (held = new Series()));
    const changed = held.set(date, value, revision);
    if (changed) this.view = null;
    return changed;
  }

  /** What was known at the end of `month`. The view does not change when observations are added later. */
  asOf(month: Month): MarketView {
    if (this.view?.asOfMonth !== month) {
      this.view = new MarketView(month, new Map([...this.series].map(([key, held]) => [key, held.points()])));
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

  private latestDate(series: MarketSeries): string {
    let latest = '';
    for (const [key, held] of this.series) {
      const date = key.startsWith(`${series}/`) ? (held.points().at(-1)?.date ?? '') : '';
      if (date > latest) latest = date;
    }
    return latest;
  }
}
