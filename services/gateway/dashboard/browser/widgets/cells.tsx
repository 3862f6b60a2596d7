import { useRef } from 'preact/hooks';
import { type Column, textOf } from './columns.js';

/** As in tokens.css. */
const FLASH_MS = 600;

/** Read from the text, so that a figure which rounds to zero has no colour. */
export const signClass = (text: string): string => (text[0] === '+' ? 'gain' : text[0] === '−' ? 'loss' : '');

/** What one figure last showed, and how it came to. */
type Shown = { value: number | null; text: string; move: '' | 'up' | 'down'; atMs: number };
type FlashMemory = { current: Shown | null };

/** What each flashing cell of one row last showed, by column. */
export type RowMemory = Record<string, FlashMemory>;

interface FlashProps {
  value: number | null;
  text: string;
  /** For a cell that shows different rows in turn, and so cannot remember for itself. */
  memory?: FlashMemory;
}

/** A figure that lights up for a moment when its shown digits move. */
export function Flash({ value, text, memory }: FlashProps) {
  const own = useRef<Shown | null>(null);
  const last = memory ?? own;
  if (text !== last.current?.text) {
    const before = last.current?.value ?? null;
    const move = value === null || before === null ? '' : value > before ? 'up' : 'down';
    last.current = { value, text, move, atMs: performance.now() };
  }
  // A new key is a new element, which starts the animation. So does a row changing places, hence the time limit.
  const isRecent = performance.now() - last.current.atMs < FLASH_MS;
  return (
    <span key={text} class={`flash ${isRecent ? last.current.move : ''}`}>
      {text}
    </span>
  );
}

const alignment = <Row,>(column: Column<Row>): string => (column.format ? 'figure' : 'words');

function contentOf<Row>(column: Column<Row>, row: Row, text: string, isTabStop: boolean, memory?: RowMemory) {
  if (column.show) return column.show(row);
  const value = column.value(row);
  if (column.emphasis === 'flash')
    return (
      <Flash
        value={typeof value === 'number' ? value : null}
        text={text}
        memory={memory && (memory[column.id] ??= { current: null })}
      />
    );
  const link = column.link?.(row);
  if (!link) return text;
  return (
    <a href={link} tabIndex={isTabStop ? undefined : -1}>
      {text}
    </a>
  );
}

export function cellsOf<Row>(
  columns: readonly Column<Row>[],
  row: Row,
  linksAreTabStops: boolean,
  memory?: RowMemory,
) {
  return columns.map((column) => {
    const text = textOf(column.value(row), column.format);
    const warning = column.warning?.(row);
    const tone = warning ? 'warned' : column.emphasis === 'sign' ? signClass(text) : '';
    return (
      <td class={`${alignment(column)} ${tone}`} title={warning ?? (column.format ? undefined : text)}>
        {contentOf(column, row, text, linksAreTabStops, memory)}
      </td>
    );
  });
}

export function Totals<Row>({ columns, rows }: { columns: readonly Column<Row>[]; rows: readonly Row[] }) {
  if (rows.length === 0 || !columns.some((column) => column.total)) return null;
  return (
    <tfoot>
      <tr>
        {columns.map((column) => {
          const text = column.total ? textOf(column.total(rows), column.format) : '';
          return (
            <td class={`${alignment(column)} ${column.emphasis === 'sign' ? signClass(text) : ''}`}>
              {text}
            </td>
          );
        })}
      </tr>
    </tfoot>
  );
}

interface HeadingProps<Row> {
  column: Column<Row>;
  order?: 'ascending' | 'descending';
  onSort?(): void;
}

export function Heading<Row>({ column, order, onSort }: HeadingProps<Row>) {
  const label = (
    <>
      <span class="title">{column.title}</span> <span class="unit">{column.unit}</span>
    </>
  );
  return (
    <th scope="col" class={alignment(column)} title={column.help} aria-sort={order}>
      {onSort ? (
        <button type="button" onClick={onSort}>
          {label}
        </button>
      ) : (
        label
      )}
    </th>
  );
}
