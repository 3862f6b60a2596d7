// A Parquet file as a grid whose first row is its column names. One row group is in memory at a time.
import {
  asyncBufferFromFile,
  type ColumnData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { type Grid, isBlankRow, LIMITS, noteStoredText, overLimit, type RawRow, unreadable } from './grid.js';

const ROWS_IN_A_SLICE = 1000;

/** What a decoded value takes in memory, at the least. A run of equal values takes almost nothing on disk. */
const BYTES_PER_CELL = 8;

function textOf(value: unknown, { type }: SchemaElement, grid: Grid): string {
  if (typeof value === 'string') return noteStoredText(grid, value);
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

  /** A column at a time: when one of several fails early, the library leaves the others' failures unhandled. */
  async function readGroup(rowStart: number, rowEnd: number): Promise<unknown[][]> {
    const group: unknown[][] = [];
    for (const column of columns) {
      const values: unknown[] = [];
      const onChunk = ({ columnData, rowStart: from }: ColumnData) => {
        for (let i = 0; i < columnData.length; i++) values[from - rowStart + i] = columnData[i];
      };
      await parquetRead({ file, metadata, compressors, columns: [column.name], rowStart, rowEnd, onChunk });
      if (values.length !== rowEnd - rowStart) throw new Error(`the column ${column.name} is incomplete`);
      group.push(values);
    }
    return group;
  }

  async function* rows(): AsyncGenerator<RawRow[]> {
    yield [{ line: 0, cells: columns.map((column) => column.name), text: null }];
    let rowStart = 0;
    for (const rowCount of metadata.row_groups.map((group) => Number(group.num_rows))) {
      const group = await readGroup(rowStart, rowStart + rowCount).catch((error) =>
        Promise.reject(unreadable(label, error)),
      );
      const rowAt = (at: number) => ({
        line: rowStart + at + 1,
        cells: columns.map((column, i) => textOf(group[i][at], column, grid)),
        text: null,
      });
      for (let from = 0; from < rowCount; from += ROWS_IN_A_SLICE) {
        const length = Math.min(ROWS_IN_A_SLICE, rowCount - from);
        yield Array.from({ length }, (_, i) => rowAt(from + i)).filter(({ cells }) => !isBlankRow(cells));
      }
      rowStart += rowCount;
    }
  }
  const grid: Grid = {
    label,
    name,
    format: 'Parquet',
    typed: true,
    hasStoredNumbers: true,
    guessedCodePage: false,
    rows,
  };
  return grid;
}
