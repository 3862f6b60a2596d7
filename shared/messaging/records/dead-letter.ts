import { createHash } from 'node:crypto';
import type { Rejection } from '../../formats/feed.js';
import { type BusRecord, MAX_RECORD_BYTES } from '../bus.js';
import { plainShape } from './codec.js';

export interface DeadLetter {
  /** The same every time the same message or row is set aside. */
  id: string;
  place: string;
  reason: string;
  timeMs: number;
  /** Null for a row of a file. */
  source: { topic: string; partition: number; offset: number } | null;
  key: Buffer | null;
  value: Buffer | null;
  headers: { name: string; value: Buffer }[];
  /** The bytes were too many to fit beside the reason. The source still holds them all. */
  truncated: boolean;
  /** Marks a second record, with no bytes, which says that the message has since been accepted. */
  replayed: boolean;
}

export const DEAD_LETTER = plainShape<DeadLetter>('dead-letter');

const MAX_TEXT_LENGTH = 2000;
const MAX_KEPT_BYTES = MAX_RECORD_BYTES - 10 * MAX_TEXT_LENGTH;
const TRUNCATED_BYTES = 64 * 1024;
const HEADER_OVERHEAD_BYTES = 10;

/** A producer may stamp a record with anything, and a long that avsc cannot write would stop the partition. */
export const plausibleTime = (timestampMs: number): number =>
  timestampMs > 0 && timestampMs < 2 ** 51 ? timestampMs : 0;

function fitted(letter: Omit<DeadLetter, 'truncated' | 'replayed'>): DeadLetter {
  const { key, value, headers } = letter;
  const size = headers.reduce(
    (sum, header) => sum + Buffer.byteLength(header.name) + header.value.length + HEADER_OVERHEAD_BYTES,
    (key?.length ?? 0) + (value?.length ?? 0),
  );
  const start = (bytes: Buffer | null) => bytes && bytes.subarray(0, TRUNCATED_BYTES);
  const truncated = size > MAX_KEPT_BYTES;
  return {
    ...letter,
    place: letter.place.slice(0, MAX_TEXT_LENGTH),
    reason: letter.reason.slice(0, MAX_TEXT_LENGTH),
    ...(truncated && { key: start(key), value: start(value), headers: [] }),
    truncated,
    replayed: false,
  };
}

export function letterForMessage(topic: string, partition: number, record: BusRecord, reason: string) {
  const { offset, key, value, timestampMs } = record;
  return fitted({
    id: `${topic}-${partition}-${offset}`,
    place: `${topic} partition ${partition}, offset ${offset}`,
    reason,
    timeMs: plausibleTime(timestampMs),
    source: { topic, partition, offset },
    key,
    value,
    headers: Object.entries(record.headers).map(([name, bytes]) => ({ name, value: bytes })),
  });
}

export function letterForRow({ place, reason, text }: Rejection, timeMs: number): DeadLetter {
  const digest = createHash('sha256').update(`${place}\n${text}`).digest('hex').slice(0, 24);
  const value = Buffer.from(text);
  return fitted({ id: `row-${digest}`, place, reason, timeMs, source: null, key: null, value, headers: [] });
}
