import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeBatches } from '../../shared/messaging/kafka/batch-decoding.js';
import { encodeBatch } from '../../shared/messaging/kafka/batch-encoding.js';
import { BATCH } from '../../shared/messaging/kafka/batch-layout.js';
import { numbered, numbersIn } from './fixtures.js';

const ORIGIN = { producerId: 1n, producerEpoch: 0, baseSequence: 0 };
const bytes = fc.uint8Array({ maxLength: 300, size: 'max' }).map((array) => Buffer.from(array));

function batchAt(offset, records) {
  const batch = encodeBatch(records, ORIGIN);
  batch.writeBigInt64BE(BigInt(offset), BATCH.baseOffset);
  return batch;
}

test('any records come back from a batch as they went in, at any offset', () => {
  const headers = fc.dictionary(fc.constantFrom('a', 'é', ''), bytes, { noNullPrototype: true });
  const records = fc.array(fc.record({ key: bytes, value: fc.option(bytes), headers }), { minLength: 1 });
  fc.assert(
    fc.property(records, fc.integer({ min: 0, max: 2 ** 52 }), (sent, offset) => {
      const decoded = decodeBatches(batchAt(offset, sent), offset, []);
      expect(decoded.records.map(({ key, value, headers }) => [key, value, headers])).toEqual(
        sent.map(({ key, value, headers }) => [key, value, headers]),
      );
      expect(decoded.nextOffset).toBe(offset + sent.length);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('a batch that a fetch cut short is left for the next fetch', () => {
  const [first, second] = [batchAt(0, numbered(3)), batchAt(3, numbered(3, 3))];
  for (let kept = 0; kept < second.length; kept++) {
    const { records, nextOffset } = decodeBatches(Buffer.concat([first, second.subarray(0, kept)]), 1, []);
    expect([numbersIn(records), nextOffset]).toEqual([[1, 2], 3]);
  }
});

test('a batch that compaction has emptied still moves the reader past it', () => {
  const batch = batchAt(10, numbered(5));
  batch.writeInt32BE(0, BATCH.count);
  expect(decodeBatches(batch, 0, [])).toEqual({ records: [], nextOffset: 15 });
});

test('garbage under any compression is passed, and never thrown', () => {
  const magic = fc.constantFrom('', '1f8b08', '82534e4150505900', '04224d186040', '28b52ffd');
  const count = fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer());
  fc.assert(
    fc.property(fc.nat(7), magic, bytes, count, (codec, start, garbage, claimed) => {
      const header = batchAt(0, numbered(1)).subarray(0, BATCH.records);
      const batch = Buffer.concat([header, Buffer.from(start, 'hex'), garbage]);
      batch.writeInt32BE(batch.length - BATCH.leaderEpoch, BATCH.length);
      batch.writeInt16BE(codec, BATCH.attributes);
      batch.writeInt32BE(claimed, BATCH.count);
      expect(decodeBatches(batch, 0, []).nextOffset).toBe(1);
    }),
    { seed: 1, numRuns: 2_000 },
  );
});
