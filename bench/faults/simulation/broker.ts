import { Bell } from '../../../shared/connection/waiting.js';
import type { BusRecord, OutgoingRecord, TopicSpec } from '../../../shared/messaging/bus.js';
import type { Fetched, LogReader, LogServer } from '../../../shared/messaging/log-server.js';
import { byPartition } from '../../../shared/messaging/partitioner.js';
import { Turns } from '../../../shared/messaging/service.js';
import { bytesOf } from '../../../shared/storage/database.js';
import { oneOf, shuffled } from '../stream.js';
import { SimulatedGroup } from './group.js';
import type { Link } from './link.js';
import type { Actor, VirtualTime } from './time.js';

interface Partition {
  records: (BusRecord & { storedAtMs: number })[];
  endOffset: number;
}

interface Topic {
  spec: TopicSpec;
  partitions: Partition[];
  appended: Bell;
}

/** Topics in memory. The real bus, with its consumers and followers, runs on top of it. */
export class SimulatedBroker {
  isDown = false;
  private readonly topics = new Map<string, Topic>();
  private readonly groups = new Map<string, SimulatedGroup>();

  constructor(private readonly time: VirtualTime) {}

  connect(link: Link): LogServer {
    const sending = new Map<string, Turns>();
    return {
      ensureTopics: (specs) => link.ask(this, () => specs.forEach((spec) => this.create(spec))),
      append: (name, records) => {
        const turns = sending.get(name) ?? new Turns();
        sending.set(name, turns);
        return turns.take(() => this.append(link, this.topic(name), records));
      },
      offsets: (name, edge) =>
        link.ask(this, () =>
          this.topic(name).partitions.map(({ endOffset }) => (edge === 'end' ? endOffset : 0)),
        ),
      committedOffsets: (group, name) => link.ask(this, () => [...this.group(group, name).offsets]),
      topicIdentity: async (name) => name,
      openReader: (name, signal) => this.reader(link, this.topic(name), signal),
      membership: (group, name) => this.group(group, name).membership(link),
      close: async () => {},
    };
  }

  expire(actor: Actor): void {
    for (const group of this.groups.values()) group.expire(actor);
  }

  /** Of the records older than `lagMs`, keeps the last of each key, as Kafka does under min.compaction.lag.ms. */
  compact(lagMs: number): void {
    const isOld = ({ storedAtMs }: { storedAtMs: number }) => storedAtMs <= this.time.nowMs - lagMs;
    for (const { spec, partitions } of this.topics.values()) {
      for (const partition of spec.retention === 'compacted' ? partitions : []) {
        const last = new Map(partition.records.filter(isOld).map((record) => [`${record.key}`, record]));
        partition.records = partition.records.filter(
          (record) => !isOld(record) || last.get(`${record.key}`) === record,
        );
      }
    }
  }

  private create(spec: TopicSpec): void {
    const partitions = Array.from({ length: spec.partitions }, () => ({ records: [], endOffset: 0 }));
    if (!this.topics.has(spec.name)) this.topics.set(spec.name, { spec, partitions, appended: new Bell() });
  }

  private topic(name: string): Topic {
    return this.topics.get(name) as Topic;
  }

  private group(name: string, topic: string): SimulatedGroup {
    const group = this.groups.get(name) ?? new SimulatedGroup(this, this.topic(topic).partitions.length);
    this.groups.set(name, group);
    return group;
  }

  /** A partition at a time, so that a fault can fall between the two records of a pool move. */
  private async append(link: Link, topic: Topic, records: readonly OutgoingRecord[]): Promise<void> {
    const runs = [...byPartition(records, topic.partitions.length).entries()].filter(
      ([, run]) => run.length > 0,
    );
    for (const [index, run] of shuffled(link.random, runs)) {
      await link.reach(this, 'write');
      const partition = topic.partitions[index];
      for (const { key, value, headers = {} } of run) {
        partition.records.push({
          offset: partition.endOffset++,
          key: bytesOf(key),
          value,
          headers: Object.fromEntries(Object.entries(headers).map(([name, text]) => [name, bytesOf(text)])),
          timestampMs: Date.now(),
          storedAtMs: this.time.nowMs,
        });
      }
      topic.appended.ring();
    }
    await link.reach(this);
  }

  private reader(link: Link, { partitions, appended }: Topic, signal: AbortSignal): LogReader {
    function fetchFrom([partition, position]: [number, number]): Fetched[] {
      const { records, endOffset } = partitions[partition];
      if (position >= endOffset) return [];
      const unread = records.filter(({ offset }) => offset >= position);
      const limit = Math.max(oneOf(link.random, [2, 10, 1000, 1000]), unread.length >> 3);
      return [
        {
          partition,
          records: unread.slice(0, limit),
          nextOffset: unread[limit]?.offset ?? endOffset,
          endOffset,
        },
      ];
    }
    return {
      fetch: async (positions) => {
        for (await link.outlast(this); !signal.aborted; await link.outlast(this)) {
          const fetched = [...positions].flatMap(fetchFrom);
          if (fetched.length > 0) return link.travel().then(() => fetched);
          await appended.next(signal);
        }
        return [];
      },
    };
  }
}
