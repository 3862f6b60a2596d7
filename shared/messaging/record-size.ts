import type { OutgoingRecord } from './bus.js';

export function recordBytes({ key, value, headers }: Omit<OutgoingRecord, 'partitionKey'>): number {
  let bytes = Buffer.byteLength(key) + (value?.length ?? 0);
  for (const name in headers) bytes += Buffer.byteLength(name) + Buffer.byteLength(headers[name]);
  return bytes;
}

/** An allowance for the lengths, offset and timestamp stored with each record. */
const FRAMING_BYTES = 24;

/** Cuts records into runs of at most `limitBytes`. A larger record gets a run of its own. */
export function splitBySize<R extends OutgoingRecord>(records: readonly R[], limitBytes: number): R[][] {
  const runs: R[][] = [];
  let room = 0;
  for (const record of records) {
    const bytes = recordBytes(record) + FRAMING_BYTES;
    if (bytes > room) {
      runs.push([]);
      room = limitBytes;
    }
    runs[runs.length - 1].push(record);
    room -= bytes;
  }
  return runs;
}
