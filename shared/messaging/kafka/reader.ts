import { WoodheadError } from '../../errors.js';
import type { HostAndPort } from '../../connection/nodes.js';
import type { Fetched, LogReader } from '../log-server.js';
import { Bell, pause } from '../../connection/waiting.js';
import { decodeBatches } from './batch-decoding.js';
import { byLeader, elected } from './cluster.js';
import type { Cluster, TopicLayout } from './cluster.js';
import { isPassing, throwIfFailed } from './failures.js';
import { fetchPartitions, FETCH_WAIT_MS } from './fetch.js';
import type { PartitionData } from './fetch.js';
import { Links, REQUEST_TIMEOUT_MS } from './link.js';

const OFFSET_OUT_OF_RANGE = 1;
const PAUSE_AFTER_FAILURE_MS = 250;

/**
 * Keeps one fetch waiting at each broker that leads any of its partitions, so that a quiet or dead broker does
 * not delay the others. A partition is fetched again only once its last answer has been handled.
 */
export class KafkaReader implements LogReader {
  private readonly links: Links;
  private readonly answered = new Bell();
  private readonly fetching = new Set<number>();
  private readonly ready: Fetched[] = [];
  private lastingFailure: unknown;
  private firstLayout: TopicLayout | undefined;
  private isLayoutInDoubt = false;
  private requestCount = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly topic: string,
    private readonly signal: AbortSignal,
  ) {
    this.links = new Links(cluster.settings);
    signal.addEventListener('abort', () => this.links.close());
  }

  async fetch(positions: ReadonlyMap<number, number>): Promise<Fetched[]> {
    try {
      const work = () => this.next(positions);
      return await this.cluster.attempt(`read ${this.topic}`, { signal: this.signal }, work);
    } catch (error) {
      if (this.signal.aborted) return [];
      throw error;
    }
  }

  private async next(positions: ReadonlyMap<number, number>): Promise<Fetched[]> {
    while (!this.signal.aborted) {
      const layout = await this.layout();
      if (this.lastingFailure) throw this.lastingFailure;
      if (this.ready.length > 0) return this.ready.splice(0);
      const idle = [...positions.keys()].filter((partition) => !this.fetching.has(partition));
      for (const [leader, partitions] of byLeader(layout, idle)) {
        // After an election, one broker's partitions may be split over two requests, and it answers them in
        // turn. Waiting for the first to return joins them again.
        if (byLeader(layout, this.fetching).has(leader)) continue;
        void this.request(leader, new Map(partitions.map((at) => [at, positions.get(at) ?? 0])));
      }
      await this.answered.next(this.signal);
    }
    return [];
  }

  private async layout(): Promise<TopicLayout> {
    const layout = await (this.isLayoutInDoubt
      ? this.cluster.freshLayout(this.topic)
      : this.cluster.layout(this.topic));
    this.isLayoutInDoubt = false;
    const first = (this.firstLayout ??= layout);
    if (layout.identity !== first.identity) throw this.changed('was deleted and made again');
    if (layout.leaders.length !== first.leaders.length) throw this.changed('was given more partitions');
    return layout;
  }

  private async request(leader: HostAndPort | undefined, positions: Map<number, number>): Promise<void> {
    for (const partition of positions.keys()) this.fetching.add(partition);
    // A broker fills its answer in the order asked, so each partition takes its turn at the front.
    const order = [...positions];
    order.push(...order.splice(0, this.requestCount++ % order.length));
    try {
      const answers = await this.links.ask(
        elected(leader),
        (broker) => fetchPartitions(broker, this.topic, order),
        FETCH_WAIT_MS + REQUEST_TIMEOUT_MS,
      );
      const fetched: Fetched[] = [];
      for (const answer of answers)
        fetched.push(await this.decode(answer, positions.get(answer.partition) ?? 0));
      this.ready.push(
        ...fetched.filter(({ partition, nextOffset }) => nextOffset !== positions.get(partition)),
      );
    } catch (error) {
      if (isPassing(error)) await pause(PAUSE_AFTER_FAILURE_MS, this.signal);
      else this.lastingFailure = error;
      this.isLayoutInDoubt = true;
    }
    for (const partition of positions.keys()) this.fetching.delete(partition);
    this.answered.ring();
  }

  private async decode(answer: PartitionData, position: number): Promise<Fetched> {
    const { partition, errorCode, batches, abortedTransactions, lastStableOffset } = answer;
    if (errorCode === OFFSET_OUT_OF_RANGE) return this.skipExpired(partition, position);
    throwIfFailed(errorCode);
    return {
      partition,
      endOffset: lastStableOffset,
      ...decodeBatches(batches, position, abortedTransactions),
    };
  }

  private async skipExpired(partition: number, position: number): Promise<Fetched> {
    const nextOffset = (await this.cluster.offsets(this.topic, 'start'))[partition];
    if (nextOffset <= position)
      throw this.changed(`has lost records: partition ${partition} ends before offset ${position}`);
    const fields = { topic: this.topic, partition, fromOffset: position, toOffset: nextOffset };
    if (position > 0) this.cluster.log?.warn(fields, 'Records expired before they were read');
    return { partition, records: [], nextOffset, endOffset: nextOffset };
  }

  private changed(what: string): WoodheadError {
    return new WoodheadError(
      'unavailable',
      `The Kafka topic ${this.topic} ${what}. See "Changing topics" in docs/deployment.md.`,
    );
  }
}
