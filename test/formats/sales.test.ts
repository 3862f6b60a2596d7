import { expect, test } from 'vitest';
import { readSales } from '../../shared/formats/sales.js';
import { fileOf, folderOf, month } from './reading.js';

const salesOf = (contents) => readSales(fileOf(contents, 'sales.csv'));

test('houses whose ids were rounded or left out are not taken for one house', async () => {
  const ids = ['1.23457E+11', '1.23457E+11', 'N/A', 'N/A', '7129300520.0', '0001800010'];
  const { sales, rejections } = await salesOf(
    `id,date,price\n${ids.map((id) => `${id},2014-10-13,221900\n`).join('')}`,
  );
  expect(sales.map(({ propertyId }) => propertyId)).toEqual(['7129300520', '0001800010']);
  expect(rejections).toHaveLength(4);
});

test("a county's headers and timestamps are read", async () => {
  const { sales } = await salesOf(
    'Parcel No,Date of Sale,Sales Price,Property State\n7,20141013T000000,1.225e+006,wa\n',
  );
  expect(sales).toEqual([{ propertyId: '7', month: month('2014-10'), price: 1_225_000, state: 'WA' }]);
});

test("a year's file that lacks a column is not dropped from a folder in silence", async () => {
  const { sales, rejections } = await readSales(
    folderOf({
      '2014.csv': 'id,date,price\n7,2014-10-13,221900\n',
      '2015.csv': 'id,date,consideration\n7,2015-10-13,250000\n',
      'notes.txt': 'From the assessor.',
    }),
  );
  expect(sales).toHaveLength(1);
  expect(rejections).toMatchObject([
    {
      place: expect.stringMatching(/2015\.csv line 1$/),
      reason: expect.stringContaining('no column for sale_price'),
    },
  ]);
});
