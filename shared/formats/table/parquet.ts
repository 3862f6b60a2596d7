// A Parquet file as a grid whose first row is its column names. One row group is in memory at a time.
import {
  asyncBufferFromFile,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { type Grid, isBlankRow, LIMITS, overLimit, type RawRow, unreadable } from './grid.js';

const ROWS_IN_A_SLICE = 1000;

/** What a decoded value takes in memory, at the least. A run of equal values takes almost nothing on disk. */
const BYTES_PER_CELL = 8;

function textOf(value: unknown, { type }: SchemaElement): string {
  if (value === null || value === undefined) return '';
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? '#DATE' : value.toISOString().slice(0, 10);
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  // Only the digits that the type holds: 6.1 as a 32-bit float is 6.0999999.
  if (typeof value === 'number' && !Number.isInteger(value))
    return String(Number(value.toPrecision(type === 'FLOAT' ? 7 : 15)));
  return typeof value === 'object' ? '#NESTED' : String(value);
}

export async function parquetGrid(path: string, label: string, name: string): Promise<Grid> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  const columns = parquetSchema(metadata).children.map(({ element }) => element);
  if (columns.length > LIMITS.columns) throw overLimit(label, 'columns', LIMITS.columns);
  for (const group of metadata.row_groups) {
    const bytes = Math.max(
      Number(group.total_byte_size),
      Number(group.num_rows) * columns.length * BYTES_PER_CELL,
    );
    if (bytes > LIMITS.heldBytes) throw overLimit(label, 'bytes in one row group', LIMITS.heldBytes);
  }

  async function readGroup(rowStart: number, rowEnd: number): Promise<unknown[][]> {
    let records: unknown[][] = [];
    try {
      await parquetRead({
        file,
        metadata,
        compressors,
        rowStart,
        rowEnd,
        onComplete: (all) => (records = all),
      });
    } catch (error) {
      throw unreadable(label, error);
    }
    return records;
  }

  async function* rows(): AsyncGenerator<RawRow[]> {
    yield [{ line: 0, cells: columns.map((column) => column.name), text: null }];
    let line = 0;
    for (const group of metadata.row_groups) {
      const records = await readGroup(line, line + Number(group.num_rows));
      for (let from = 0; from < records.length; from += ROWS_IN_A_SLICE) {
        yield records
          .slice(from, from + ROWS_IN_A_SLICE)
          .map((record) => ({
            line: ++line,
            cells: columns.map((column, i) => textOf(record[i], column)),
            text: null,
          }))
          .filter(({ cells }) => !isBlankRow(cells));
      }
    }
  }
  return { label, name, format: 'Parquet', typed: true, guessedCodePage: false, rows };
}
