import { setImmediate as nextTurn } from 'node:timers/promises';
import avro from 'avsc';
import { bytesOf, endOfPrefix, fromJsonBytes, sortable, toJsonBytes } from '../../storage/database.js';
import type { Database, Entry, Key } from '../../storage/database.js';
import { TOMBSTONE_RETENTION_MS } from '../bus.js';
import type { BusRecord, OutgoingRecord } from '../bus.js';
import type { Fetched } from '../log-server.js';
import { splitBySize } from '../record-size.js';

const CHUNK_BYTES = 64_000;
const FETCH_BYTES = 256_000;
const FETCH_CHUNKS = 2_000;
/** A partition smaller than this is not worth compacting. */
const COMPACTION_FLOOR_BYTES = 256_000;

type StoredRecord = BusRecord & { key: Buffer };
type Setter = (key: Key, value: Buffer | null) => void;

const CHUNK = avro.Type.forSchema({
  type: 'array',
  items: {
    type: 'record',
    name: 'StoredRecord',
    fields: [
      { name: 'offset', type: 'long' },
      { name: 'timestampMs', type: 'long' },
      { name: 'key', type: 'bytes' },
      { name: 'value', type: ['null', 'bytes'] },
      { name: 'headers', type: { type: 'map', values: 'bytes' } },
    ],
  },
});

interface Extent {
  /** Always 0, since compaction keeps offsets. It is part of the stored format. */
  startOffset: number;
  endOffset: number;
  bytes: number;
  /** The size after the last compaction. */
  compactedBytes: number;
}

const recordsIn = (chunks: readonly Entry[]) =>
  chunks.flatMap(({ value }) => CHUNK.fromBuffer(value) as StoredRecord[]);

/** One partition, stored as chunks of records. A chunk's key ends with the offset of its last record. */
export class PartitionLog {
  private readonly chunkPrefix: string;
  private readonly extentKey: string;

  constructor(
    private readonly database: Database,
    topic: string,
    private readonly partition: number,
  ) {
    this.chunkPrefix = `chunk ${topic} ${partition} `;
    this.extentKey = `extent ${topic} ${partition}`;
  }

  get extent(): Extent {
    const saved = fromJsonBytes<Extent>(this.database.get(this.extentKey));
    return saved ?? { startOffset: 0, endOffset: 0, bytes: 0, compactedBytes: 0 };
  }

  /** Waiting for the size to double keeps the work of compaction in proportion to what was appended. */
  get needsCompaction(): boolean {
    const { bytes, compactedBytes } = this.extent;
    return bytes > Math.max(2 * compactedBytes, COMPACTION_FLOOR_BYTES);
  }

  /** Part of the caller's transaction. */
  append(set: Setter, records: readonly OutgoingRecord[]): void {
    const extent = this.extent;
    const timestampMs = Date.now();
    const stored = records.map(({ key, value, headers }) => ({
      offset: extent.endOffset++,
      timestampMs,
      key: bytesOf(key),
      value,
      headers: headerBytes(headers),
    }));
    extent.bytes += this.putChunks(set, stored);
    set(this.extentKey, toJsonBytes(extent));
  }

  /** Answers undefined at the end of the partition. */
  fetch(fromOffset: number): Fetched | undefined {
    const { endOffset } = this.extent;
    if (fromOffset >= endOffset) return undefined;
    const records = recordsIn(this.chunksFrom(fromOffset)).filter((record) => record.offset >= fromOffset);
    const nextOffset = records.length > 0 ? records[records.length - 1].offset + 1 : endOffset;
    return { partition: this.partition, records, nextOffset, endOffset };
  }

  /** Drops superseded records and old tombstones, oldest first, in steps that a crash or a reader may come between. */
  async compact(): Promise<void> {
    const { endOffset, bytes } = this.extent;
    const newest = new Map<string, number>();
    for await (const chunks of this.pages(endOffset)) {
      for (const record of recordsIn(chunks)) newest.set(record.key.toString('latin1'), record.offset);
    }
    const cutoffMs = Date.now() - TOMBSTONE_RETENTION_MS;
    const isNeeded = ({ key, value, offset, timestampMs }: StoredRecord) =>
      offset >= (newest.get(key.toString('latin1')) ?? 0) && (value !== null || timestampMs >= cutoffMs);
    let compactedBytes = bytes;
    for await (const chunks of this.pages(endOffset)) {
      const records = recordsIn(chunks);
      const needed = records.filter(isNeeded);
      if (needed.length < records.length) compactedBytes += this.replace(chunks, needed);
    }
    this.replace([], [], { compactedBytes });
  }

  private async *pages(endOffset: number): AsyncIterable<Entry[]> {
    for (let offset = 0; offset < endOffset; await nextTurn()) {
      const chunks = this.chunksFrom(offset);
      if (chunks.length === 0) return;
      offset = this.offsetAfter(chunks);
      yield chunks;
    }
  }

  /** Answers the change in size. */
  private replace(chunks: readonly Entry[], records: StoredRecord[], changes?: Partial<Extent>): number {
    return this.database.write((set) => {
      for (const { key } of chunks) set(key, null);
      const growth = this.putChunks(set, records) - chunks.reduce((sum, { value }) => sum + value.length, 0);
      const extent = this.extent;
      set(this.extentKey, toJsonBytes({ ...extent, ...changes, bytes: extent.bytes + growth }));
      return growth;
    });
  }

  private putChunks(set: Setter, records: StoredRecord[]): number {
    let bytes = 0;
    for (const run of splitBySize(records, CHUNK_BYTES)) {
      const chunk = CHUNK.toBuffer(run);
      set(this.chunkPrefix + sortable(run[run.length - 1].offset), chunk);
      bytes += chunk.length;
    }
    return bytes;
  }

  private chunksFrom(offset: number): Entry[] {
    const keys = { start: this.chunkPrefix + sortable(offset), end: endOfPrefix(this.chunkPrefix) };
    return this.database.range({ ...keys, limit: FETCH_CHUNKS, limitBytes: FETCH_BYTES });
  }

  private offsetAfter(chunks: readonly Entry[]): number {
    return Number(chunks[chunks.length - 1].key.toString('utf8', this.chunkPrefix.length)) + 1;
  }
}

function headerBytes(headers: OutgoingRecord['headers']): Record<string, Buffer> {
  const bytes: Record<string, Buffer> = {};
  for (const name in headers) bytes[name] = bytesOf(headers[name]);
  return bytes;
}
