// A table that draws only the rows in view, so a tick costs the same for 30 pools or 10,000.
import type { ComponentChild, RefObject } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { go, linkTo, route } from '../shell/route.js';
import { cellsOf, Heading, Totals } from './cells.js';
import { type Column, parseSort } from './columns.js';
import { useSize } from './size.js';

/** As in tables.css. */
const ROW_PX = 26;
const HEADING_AND_TOTALS_PX = 68;
const SPARE_ROWS = 4;
const COLUMN_PX = 68;

interface GridProps<Row> {
  label: string;
  columns: readonly Column<Row>[];
  /** Already in order. */
  rows: readonly Row[];
  keyOf(row: Row): string;
  /** Where a click or Enter leads. */
  linkOf?(row: Row): string;
  sort?: string;
  onSort?(sort: string): void;
  empty?: ComponentChild;
}

/** Live figures would move a row from under a click, so the order stands still while the pointer is on the rows. */
function useSteadyOrder<Row>(rows: readonly Row[], keyOf: (row: Row) => string, view: string | undefined) {
  const held = useRef<{ keys: string[]; view: string | undefined } | null>(null);
  const [, setIsHeld] = useState(false);
  let steady = rows;
  if (held.current && held.current.view === view && held.current.keys.length === rows.length) {
    const byKey = new Map(rows.map((row) => [keyOf(row), row]));
    const inOrder = held.current.keys.flatMap((key) => byKey.get(key) ?? []);
    if (inOrder.length === rows.length) steady = inOrder;
  }
  const hold = (isHeld: boolean) => {
    held.current = isHeld ? { keys: steady.map(keyOf), view } : null;
    setIsHeld(isHeld);
  };
  return { rows: steady, hold };
}

/** Where each kind of grid was left, so that Back returns to the same rows. */
const lastPlaces = new Map<string, { address: string; topRow: number; activeKey: string | null }>();

function usePlaceInGrid(label: string, frame: RefObject<HTMLElement | null>, sort: string | undefined) {
  const address = linkTo(route.value.path, route.value.query);
  const [left] = useState(() =>
    lastPlaces.get(label)?.address === address ? lastPlaces.get(label) : undefined,
  );
  const [topRow, setTopRow] = useState(left?.topRow ?? 0);
  const [activeKey, setActiveKey] = useState(left?.activeKey ?? null);
  const isOpen = useRef(false);
  useLayoutEffect(() => {
    frame.current?.scrollTo({ top: isOpen.current ? 0 : topRow * ROW_PX });
    isOpen.current = true;
  }, [sort]);

  lastPlaces.set(label, { address, topRow, activeKey });
  return { topRow, setTopRow, activeKey, setActiveKey };
}

function stepOf(key: string, pageRows: number): number | undefined {
  const steps = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: pageRows, PageUp: -pageRows };
  return new Map([...Object.entries(steps), ['End', Infinity], ['Home', -Infinity]]).get(key);
}

function Headings<Row>({ columns, sort = '', onSort }: Omit<GridProps<Row>, 'rows' | 'keyOf'>) {
  const { id, isDescending } = parseSort(sort);
  return (
    <tr aria-rowindex={1}>
      {columns.map((column) => {
        // Figures open with the largest first.
        const falls = column.id === id ? !isDescending : Boolean(column.format);
        return (
          <Heading
            column={column}
            order={column.id !== id ? undefined : isDescending ? 'descending' : 'ascending'}
            onSort={onSort && (() => onSort(`${falls ? '-' : ''}${column.id}`))}
          />
        );
      })}
    </tr>
  );
}

const Gap = ({ rows }: { rows: number }) =>
  rows > 0 ? <tr class="gap" aria-hidden="true" style={{ height: `${rows * ROW_PX}px` }} /> : null;

export function Grid<Row>(props: GridProps<Row>) {
  const { label, keyOf, linkOf, sort } = props;
  const columns = props.columns.filter((column) => !column.isExportOnly);
  const { rows, hold } = useSteadyOrder(props.rows, keyOf, sort);
  const [frame, { height }] = useSize<HTMLDivElement>();
  const { topRow, setTopRow, activeKey, setActiveKey } = usePlaceInGrid(label, frame, sort);
  const id = useId();

  const pageRows = Math.max(Math.floor((height - HEADING_AND_TOTALS_PX) / ROW_PX), 1);
  const first = Math.max(Math.min(topRow, rows.length - pageRows) - SPARE_ROWS, 0);
  const inView = rows.slice(first, first + pageRows + 2 * SPARE_ROWS + 1);
  const active = activeKey === null ? -1 : rows.findIndex((row) => keyOf(row) === activeKey);

  function moveTo(index: number) {
    if (!frame.current || rows.length === 0) return;
    const target = Math.min(Math.max(index, 0), rows.length - 1);
    setActiveKey(keyOf(rows[target]));
    const [lowest, highest] = [(target + 1 - pageRows) * ROW_PX, target * ROW_PX];
    frame.current.scrollTop = Math.min(Math.max(frame.current.scrollTop, lowest), highest);
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.target !== event.currentTarget || event.altKey || event.ctrlKey || event.metaKey) return;
    const step = stepOf(event.key, pageRows);
    if (step !== undefined) moveTo((active < 0 ? topRow - 1 : active) + step);
    else if (event.key === 'Enter' && active >= 0 && linkOf) go(linkOf(rows[active]));
    else return;
    event.preventDefault();
  }

  function onClick(event: MouseEvent, row: Row) {
    setActiveKey(keyOf(row));
    const isCopying = getSelection()?.isCollapsed === false;
    if (linkOf && !isCopying && !(event.target as Element).closest('a')) go(linkOf(row));
  }

  const widthPx = columns.reduce((sum, column) => sum + (column.widthPx ?? COLUMN_PX), 0);
  return (
    <div
      ref={frame}
      class={`grid ${linkOf ? 'linked' : ''}`}
      onScroll={(event) => setTopRow(Math.floor(event.currentTarget.scrollTop / ROW_PX))}
    >
      <table
        role="grid"
        aria-label={label}
        aria-rowcount={rows.length + 1}
        aria-activedescendant={
          active >= first && active < first + inView.length ? `${id}-${active}` : undefined
        }
        tabIndex={0}
        style={{ minWidth: `${widthPx}px` }}
        onKeyDown={onKeyDown}
      >
        <colgroup>
          {columns.map((column) => (
            <col style={{ width: `${column.widthPx ?? COLUMN_PX}px` }} />
          ))}
        </colgroup>
        <thead>
          <Headings {...props} columns={columns} />
        </thead>
        <tbody onPointerEnter={() => hold(true)} onPointerLeave={() => hold(false)}>
          <Gap rows={first} />
          {inView.map((row, offset) => (
            <tr
              key={keyOf(row)}
              id={`${id}-${first + offset}`}
              aria-rowindex={first + offset + 2}
              aria-selected={first + offset === active}
              onClick={(event) => onClick(event, row)}
            >
              {cellsOf(columns, row, false)}
            </tr>
          ))}
          <Gap rows={rows.length - first - inView.length} />
        </tbody>
        <Totals columns={columns} rows={rows} />
      </table>
      {rows.length === 0 && props.empty}
    </div>
  );
}
