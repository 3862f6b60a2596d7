import { cellsOf, Heading, Totals } from './cells.js';
import type { Column } from './columns.js';

interface TableProps<Row> {
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  /** Needed when rows come and go and their cells hold controls. */
  keyOf?(row: Row): string;
}

/** A short table, drawn whole, whose text wraps. Long lists of figures take a `Grid`. */
export function Table<Row>({ label, columns, rows, keyOf }: TableProps<Row>) {
  const shown = columns.filter((column) => !column.isExportOnly);
  return (
    <div class="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map((column) => (
              <Heading column={column} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf?.(row) ?? index}>{cellsOf(shown, row, true)}</tr>
          ))}
        </tbody>
        <Totals columns={shown} rows={rows} />
      </table>
    </div>
  );
}
