import type { Follower, Subscription } from '../../shared/messaging/bus.js';
import { partitionOf } from '../../shared/messaging/partitioner.js';
import type { RecordBus } from '../../shared/messaging/records/record-bus.js';
import type { Topic } from '../../shared/messaging/records/topic.js';
import { together } from '../../shared/messaging/service.js';
import { TOPICS } from '../../shared/messaging/topics.js';
import type { HeldPool, PricedPartition } from './partition.js';

/**
 * A pricer reads the topics that it writes. One that it replaced may yet add to them, and that record would be all
 * that compaction keeps, or might outrank its own.
 */
export class OwnOutputs {
  private readonly partitions = new Map<number, PricedPartition>();

  constructor(
    private readonly records: RecordBus,
    private readonly partitionCount: number,
    private readonly onContested: (partition: number, pool: HeldPool) => void,
  ) {}

  /** Call it before the first `recall`, so that no record falls between the two. */
  async follow(): Promise<Subscription> {
    return together([
      await this.followTopic(TOPICS.poolPrices, (priced, price, offset) => priced.hearPrice(price, offset)),
      await this.followTopic(TOPICS.poolRisk, (priced, risk, offset) => priced.hearRisk(risk, offset)),
    ]);
  }

  /** Tells the partition of the prices that its earlier owners published, and from now on of each new record. */
  async recall(partition: number, priced: PricedPartition, signal: AbortSignal): Promise<void> {
    const { records, partitionCount } = this;
    this.partitions.set(partition, priced);
    const ends = await records.bus.endOffsets(TOPICS.poolPrices.name);
    for (const [source, toOffset] of ends.entries()) {
      if (ends.length === partitionCount && source !== partition) continue;
      const range = { partition: source, fromOffset: 0, toOffset, signal };
      for await (const received of records.read(TOPICS.poolPrices, range))
        for (const { value, offset } of received)
          if (partitionOf(value.poolId, partitionCount) === partition) priced.hearPrice(value, offset);
    }
    // Every pool with loans is about to be priced. Of the others, those that were soundly withdrawn stay so.
    for (const pool of priced.pools.values()) pool.isContested = pool.priceEnd.isOverwritten;
  }

  forget(partition: number): void {
    this.partitions.delete(partition);
  }

  private followTopic<Value extends { poolId: string }>(
    topic: Topic<Value>,
    hear: (priced: PricedPartition, value: Value, offset: number) => HeldPool,
  ): Promise<Follower> {
    const { records, partitions, partitionCount } = this;
    return records.bus.follow({
      topic: topic.name,
      from: 'end',
      onBatch: async (batch) => {
        const own = batch.records.filter(
          ({ key }) => key && partitions.has(partitionOf(key, partitionCount)),
        );
        for (const { value, offset } of (await records.decode(topic, { ...batch, records: own })).received) {
          const partition = partitionOf(value.poolId, partitionCount);
          const priced = partitions.get(partition);
          const pool = priced && hear(priced, value, offset);
          if (pool?.isContested) this.onContested(partition, pool);
        }
      },
    });
  }
}
