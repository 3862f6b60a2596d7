// What keeps a grid still for its reader: the order of its rows, and the reader's place among them.
import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { linkTo, route } from '../shell/route.js';

/** As in tables.css. */
export const ROW_PX = 26;

/** Live figures would move a row from under a click, so the order stands still while the pointer is on the rows. */
export function useSteadyOrder<Row>(
  rows: readonly Row[],
  keyOf: (row: Row) => string,
  view: string | undefined,
) {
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

export function usePlaceInGrid(
  label: string,
  frame: RefObject<HTMLElement | null>,
  sort: string | undefined,
) {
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
