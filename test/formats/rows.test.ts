import { expect, test } from 'vitest';
import { readRows } from '../../shared/formats/rows.js';
import { fileOf, workbook } from './reading.js';

const COLUMNS = {
  poolId: { kind: 'text', names: ['pool_id', 'pool'], required: true },
  price: { kind: 'number', names: ['price'] },
  face: { kind: 'amount', names: ['face'] },
  fee: { kind: 'percent', names: ['fee'], fractionsUpTo: 0.02 },
  settled: { kind: 'date', names: ['settled'] },
  insured: { kind: 'boolean', names: ['insured'] },
};

async function rowsOf(contents, options = {}) {
  const batches = [];
  for await (const batch of readRows(fileOf(contents, 'quotes.csv'), COLUMNS, options)) batches.push(batch);
  return {
    rows: batches.flatMap(({ rows }) => rows),
    rejections: batches.flatMap(({ rejections }) => rejections),
  };
}

test('rows come typed, with their place, and a bad one is set aside', async () => {
  const { rows, rejections } = await rowsOf(
    'Quotes\nPool;Price;Face;Fee;Insured\nA;101,5;1.000;0,0025;yes\n;99;;;\nTotal;;1.000;;\n',
  );
  expect(rows).toEqual([
    {
      values: { poolId: 'A', price: 101.5, face: 1000, fee: 0.25, settled: null, insured: true },
      place: expect.stringMatching(/quotes\.csv line 3$/),
      text: 'A;101,5;1.000;0,0025;yes',
    },
  ]);
  expect(rejections).toMatchObject([{ reason: 'The cell has no value. Every row needs its pool_id.' }]);
});

test('101.125 is a price, and 101,125 needs --decimal', async () => {
  expect((await rowsOf('pool,price\nA,101.125\n')).rows[0].values.price).toBe(101.125);
  await expect(rowsOf('pool;price\nA;101,125\n')).rejects.toThrow(/--decimal comma for decimals/);
  expect((await rowsOf('pool;price\nA;101,125\n', { decimal: 'comma' })).rows[0].values.price).toBe(101.125);
});

test("a workbook's numbers are never ambiguous, though its text can be", async () => {
  await expect(
    rowsOf(
      workbook({
        Quotes: [
          ['pool', 'face'],
          ['A', '200.000'],
        ],
      }),
    ),
  ).rejects.toThrow(/--decimal/);
  const book = workbook({
    Quotes: [
      ['pool', 'face'],
      ['A', 101.125],
    ],
  });
  expect((await rowsOf(book, { decimal: 'comma' })).rows[0].values.face).toBe(101.125);
});

test('a file without a required column is refused, unless a mapping names it', async () => {
  await expect(rowsOf('cusip,price\nA,1\n')).rejects.toThrow(/no column for pool_id/);
  const { rows } = await rowsOf('cusip,price\nA,1\n', { mapping: { columns: { pool_id: 'CUSIP' } } });
  expect(rows[0].values.poolId).toBe('A');
});
