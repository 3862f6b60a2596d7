import type { OutgoingRecord } from './bus.js';

const SEED = 0x9747b28c;
const MULTIPLIER = 0x5bd1e995;

/** Austin Appleby's 32-bit MurmurHash2, with the seed that Kafka's Java client uses. */
function murmur2(bytes: Buffer): number {
  const tailLength = bytes.length % 4;
  const tailStart = bytes.length - tailLength;
  let hash = SEED ^ bytes.length;
  for (let at = 0; at < tailStart; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ Math.imul(word ^ (word >>> 24), MULTIPLIER);
  }
  if (tailLength > 0) hash = Math.imul(hash ^ bytes.readUIntLE(tailStart, tailLength), MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return hash ^ (hash >>> 15);
}

/** The partition that Kafka's Java client gives a key. Both buses place records by it. */
export function partitionOf(key: string | Buffer, partitionCount: number): number {
  return (murmur2(typeof key === 'string' ? Buffer.from(key) : key) & 0x7fffffff) % partitionCount;
}

/** The records of each partition, in their order. */
export function byPartition(records: readonly OutgoingRecord[], partitionCount: number): OutgoingRecord[][] {
  const partitions = Array.from({ length: partitionCount }, (): OutgoingRecord[] => []);
  for (const record of records) {
    partitions[partitionOf(record.partitionKey ?? record.key, partitionCount)].push(record);
  }
  return partitions;
}
