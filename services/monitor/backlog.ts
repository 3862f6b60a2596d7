import type { Bus } from '../../shared/messaging/bus.js';
import { TOPICS } from '../../shared/messaging/topics.js';
import { EXITS_GROUP } from './exits.js';

/** More records than this, waiting in the pipeline or sent since the last look, are a load and not a trickle. */
const LOAD_RECORDS = 500;

/** An older look says nothing of the present rate. */
const RECENT_MS = 10_000;

const totalOf = (counts: number[]): number => counts.reduce((sum, count) => sum + count, 0);

/** Tells whether a tape is passing through the pipeline. */
export class Backlog {
  private last = { atMs: -Infinity, eventCount: 0 };

  constructor(private readonly bus: Bus) {}

  async isBusy(nowMs: number): Promise<boolean> {
    const { bus, last } = this;
    const [events, states] = [TOPICS.loanEvents.name, TOPICS.loanStates.name];
    const counts = await Promise.all([
      bus.endOffsets(events),
      bus.lag('tracker', events),
      bus.lag('pricer', states),
      bus.lag(EXITS_GROUP, states),
    ]);
    const [eventCount, ...lags] = counts.map(totalOf);
    this.last = { atMs: nowMs, eventCount };
    const sent = nowMs - last.atMs < RECENT_MS ? eventCount - last.eventCount : 0;
    return sent + totalOf(lags) > LOAD_RECORDS;
  }
}
