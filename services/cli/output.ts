// Results go to standard output; notes and progress go to standard error.
import { once } from 'node:events';

/** Users' text with the characters that would steer a terminal made visible. */
export const plainText = (text: string): string =>
  text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export interface Column<Row> {
  title: string;
  cell: (row: Row) => string;
  /** Columns are right-aligned, as numbers are, unless this is set. */
  left?: boolean;
}

export function formatTable<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const lines = [
    columns.map(({ title }) => title),
    ...rows.map((row) => columns.map(({ cell }) => cell(row))),
  ].map((cells) => cells.map(plainText));
  const widths = columns.map((_, i) => lines.reduce((widest, cells) => Math.max(widest, cells[i].length), 0));
  const pad = (text: string, i: number) =>
    columns[i].left ? text.padEnd(widths[i]) : text.padStart(widths[i]);
  return lines.map((cells) => `${cells.map(pad).join('  ').trimEnd()}\n`).join('');
}

export function fixed(value: number | null, digits: number): string {
  return value === null ? '-' : value.toFixed(digits).replace(/^-(?=[0.]+$)/, '');
}

const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
export const whole = (value: number): string => WHOLE.format(value);

export const counted = (count: number, noun: string): string =>
  `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

export const print = (text: string): void => void process.stdout.write(text);

export const printJson = (document: unknown): void => print(`${JSON.stringify(document, null, 2)}\n`);

/** One document that ends in `loans`, a loan a line, since a whole book is too long for one string. */
export async function printJsonWithLoans(head: object, loans: Iterable<object>): Promise<void> {
  print(JSON.stringify({ ...head, loans: [] }).slice(0, -']}'.length));
  let separator = '';
  for (const loan of loans) {
    if (!process.stdout.write(`${separator}\n${JSON.stringify(loan)}`)) await once(process.stdout, 'drain');
    separator = ',';
  }
  print('\n]}\n');
}

/** A field's name as a CSV heading. */
export const snakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);

const CLEAR_LINE = '\r\x1b[K';

export function note(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ''}${plainText(text)}\n`);
}

/** Says how long work is going: in place on a terminal, a line every few seconds elsewhere, and nothing if it is quick. */
export class Progress {
  private nextAt = performance.now() + 1000;

  update(describe: () => string): void {
    if (performance.now() < this.nextAt) return;
    this.nextAt = performance.now() + (process.stderr.isTTY ? 200 : 5000);
    if (process.stderr.isTTY)
      process.stderr.write(CLEAR_LINE + plainText(describe()).slice(0, process.stderr.columns - 1));
    else note(describe());
  }

  done(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}
