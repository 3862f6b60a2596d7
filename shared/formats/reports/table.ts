import { type Content, html, type Html } from './html.js';

export interface ReportColumn<Row> {
  title: string;
  cell: (row: Row) => Content;
  /** Columns are right-aligned, as numbers are, unless this is set. */
  left?: boolean;
}

/** A column that a terminal can lay out too. */
export interface TextColumn<Row> extends ReportColumn<Row> {
  cell: (row: Row) => string;
}

/** For a page or a terminal. Its rows are numbered. */
export interface TextTable {
  caption: string;
  columns: TextColumn<number>[];
  rows: number[];
}

const formats = new Map<number, Intl.NumberFormat>();

/** With thousands separators; a dash for a value that is not known. */
export function figure(value: number | null, digits: number): string {
  if (!formats.has(digits)) {
    const options = {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      signDisplay: 'negative',
    } as const;
    formats.set(digits, new Intl.NumberFormat('en-US', options));
  }
  return value === null || Number.isNaN(value) ? '–' : formats.get(digits)!.format(value);
}

// prettier-ignore
export function table<Row>(caption: string, columns: readonly ReportColumn<Row>[], rows: readonly Row[]): Html {
  const side = ({ left }: ReportColumn<Row>) => (left ? 'left' : 'right');
  const head = columns.map((column) => html`<th scope="col" class="${side(column)}">${column.title}</th>`);
  const cells = (row: Row) => columns.map((column) => html`<td class="${side(column)}">${column.cell(row)}</td>`);
  const body = rows.map((row) => html`<tr>${cells(row)}</tr>\n`);
  return html`<div class="scrolls"><table><caption>${caption}</caption><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export const textTable = ({ caption, columns, rows }: TextTable): Html => table(caption, columns, rows);
