import { pause } from '../../shared/connection/waiting.js';
import type { PoolRisk } from '../../shared/messaging/records/pool-price.js';
import type { RecordBus } from '../../shared/messaging/records/record-bus.js';
import { TOPICS } from '../../shared/messaging/topics.js';

/** An analysis costs some twenty prices, so a pool with a stream of events does not get one for each. */
const REST_BETWEEN_ROUNDS_MS = 1000;

/** Publishes analyses in rounds. A round ends when a pool comes up again or none is due, and a rest follows it. */
export class AnalysisRounds {
  private readonly analysed = new Set<string>();
  private restUntil = 0;
  /** Kept until the bus has taken them, so that an outage loses none. */
  private unsent: PoolRisk[] = [];

  /** `analyse` answers null when nothing is due. */
  constructor(
    private readonly records: RecordBus,
    private readonly analyse: () => Promise<PoolRisk[] | null>,
  ) {}

  /** Says whether there was anything to publish. */
  async step(signal: AbortSignal): Promise<boolean> {
    if (this.unsent.length === 0) {
      if (this.restUntil > performance.now()) await pause(this.restUntil - performance.now(), signal);
      const risks = signal.aborted ? null : await this.analyse();
      const isRoundOver = risks
        ? risks.some(({ poolId }) => this.analysed.has(poolId))
        : this.analysed.size > 0;
      for (const { poolId } of risks ?? []) this.analysed.add(poolId);
      if (isRoundOver) {
        this.analysed.clear();
        this.restUntil = performance.now() + REST_BETWEEN_ROUNDS_MS;
      }
      if (!risks) return false;
      this.unsent = risks;
    }
    await this.records.publish(TOPICS.poolRisk, this.unsent);
    this.unsent = [];
    return true;
  }
}
