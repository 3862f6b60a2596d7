import { MAX_RECORD_BYTES, TOMBSTONE_RETENTION_MS } from '../bus.js';
import type { TopicSpec } from '../bus.js';

export type TopicSettings = Record<string, string>;

/** Room for the batch around a record of the largest size. */
const BATCH_ALLOWANCE_BYTES = 20_000;
/** Kafka never compacts or deletes the segment that it is writing, which by default holds a gigabyte or a week. */
const SMALL_SEGMENTS = { 'segment.bytes': 64_000_000, 'segment.ms': 6 * 3_600_000 };
/** The recent past of a compacted topic is what the history in Redis is rebuilt from. */
const UNCOMPACTED_MS = 3_600_000;

const RETENTION_SETTINGS = {
  forever: { 'cleanup.policy': 'delete', 'retention.ms': -1, 'retention.bytes': -1 },
  compacted: {
    'cleanup.policy': 'compact',
    'delete.retention.ms': TOMBSTONE_RETENTION_MS,
    'min.compaction.lag.ms': UNCOMPACTED_MS,
    ...SMALL_SEGMENTS,
  },
};

export const CHECKED_SETTINGS = ['cleanup.policy', 'retention.ms', 'retention.bytes', 'max.message.bytes'];

export function settingsFor(spec: TopicSpec, replicationFactor: number): TopicSettings {
  const settings = {
    ...RETENTION_SETTINGS[spec.retention],
    'max.message.bytes': largestBatchBytes(spec),
    'min.insync.replicas': replicationFactor >= 3 ? 2 : 1,
  };
  return Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, String(value)]));
}

const largestBatchBytes = (spec: TopicSpec) =>
  (spec.maxRecordBytes ?? MAX_RECORD_BYTES) + BATCH_ALLOWANCE_BYTES;

export interface Mismatch {
  /** Whether Kafka would discard records that Woodhead needs. */
  losesData: boolean;
  message: string;
}

/** What is wrong with an existing topic, each with the settings that put it right. */
export function mismatches(spec: TopicSpec, found: TopicSettings): Mismatch[] {
  const wanted = settingsFor(spec, 1);
  const describe = (losesData: boolean, consequence: string, names: string[]): Mismatch => {
    const differing = names.filter((name) => name in wanted && found[name] !== wanted[name]);
    const list = (settings: TopicSettings) => differing.map((name) => `${name}=${settings[name]}`).join(',');
    const mend = `kafka-configs.sh --bootstrap-server BROKER --alter --topic ${spec.name} --add-config ${list(wanted)}`;
    return {
      losesData,
      message: `The Kafka topic ${spec.name} has ${list(found)}, so ${consequence}. Run: ${mend}`,
    };
  };
  const retention = retentionProblem(spec, found);
  const isTooSmall = Number(found['max.message.bytes']) < largestBatchBytes(spec);
  return [
    ...(retention ? [describe(...retention, ['cleanup.policy', 'retention.ms', 'retention.bytes'])] : []),
    ...(isTooSmall ? [describe(false, 'it will refuse the largest records', ['max.message.bytes'])] : []),
  ];
}

function retentionProblem({ retention }: TopicSpec, found: TopicSettings): [boolean, string] | undefined {
  const compacts = found['cleanup.policy'].includes('compact');
  const deletes = found['cleanup.policy'].includes('delete');
  const expires = deletes && ['retention.ms', 'retention.bytes'].some((limit) => Number(found[limit]) >= 0);
  if (compacts && retention !== 'compacted') return [true, 'it would keep only the last record of each key'];
  if (expires) return [true, 'it would discard records that are needed to rebuild state'];
  return retention === 'compacted' && !compacts ? [false, 'it will grow without end'] : undefined;
}
