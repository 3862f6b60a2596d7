import type { FeedBatch } from '../../shared/formats/feed.js';
import { type Month, monthOfDate } from '../../shared/mortgage/calendar.js';
import { BookSimulator, marketOf } from '../../shared/simulation/book.js';
import type { MarketSimulator } from '../../shared/simulation/market.js';
import { DEFAULT_LAST_MONTH } from '../../shared/simulation/specification.js';

const BOARDING_MONTH = DEFAULT_LAST_MONTH;
const MONTHS_TO_RUN = 240;

/** A simulated servicer and market, a weekday at a time. A month's reports come on the first weekday of the next. */
export class SimulatedFeed {
  private readonly book: BookSimulator;
  private readonly market: MarketSimulator;
  private reportedMonth: Month = BOARDING_MONTH;

  constructor({ seed, loans, pools }: { seed: number; loans: number; pools: number }) {
    const months = { boardingMonth: BOARDING_MONTH, lastMonth: BOARDING_MONTH + MONTHS_TO_RUN };
    this.book = new BookSimulator({ seed, loans, pools, ...months });
    this.market = marketOf(this.book.spec);
  }

  /** The market's history, and the book as it boards. */
  opening(): FeedBatch {
    const observations = this.market.through(BOARDING_MONTH);
    return { observations, loanEvents: this.book.eventsIn(BOARDING_MONTH), rejections: [] };
  }

  /** Null once the last month has been reported. */
  nextDay(): FeedBatch | null {
    if (this.reportedMonth === this.book.spec.lastMonth) return null;
    const observations = this.market.nextDay();
    const isDue = observations.some(({ date }) => monthOfDate(date) > this.reportedMonth + 1);
    return {
      observations,
      loanEvents: isDue ? this.book.eventsIn(++this.reportedMonth) : [],
      rejections: [],
    };
  }
}
