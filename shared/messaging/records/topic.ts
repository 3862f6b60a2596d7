import type { TopicSpec } from '../bus.js';
import { Codec, type RecordShape } from './codec.js';

interface TopicDefinition<Value> {
  name: string;
  record: RecordShape<Value, unknown>;
  retention: TopicSpec['retention'];
  /** One partition, so that every reader sees one order. Other topics take the configured count. */
  ordered?: boolean;
  maxRecordBytes?: number;
  keyOf(value: Value): string;
  /** Chooses the partition in place of the key. */
  partitionKeyOf?(value: Value): string;
}

/** A topic and the one kind of record that it carries. */
export interface Topic<Value> extends TopicDefinition<Value> {
  readonly codec: Codec<Value>;
}

export function defineTopic<Value>(definition: TopicDefinition<Value>): Topic<Value> {
  let codec: Codec<Value> | undefined;
  return {
    ...definition,
    // Compiled on first use, since most commands touch few topics.
    get codec() {
      return (codec ??= new Codec(definition.record));
    },
  };
}
