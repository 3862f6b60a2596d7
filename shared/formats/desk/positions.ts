// A table of positions: one row a book, pool and lot.
import { WoodheadError } from '../../errors.js';
import { type Position, positionKey, problemWithPosition } from '../../portfolio/position.js';
import type { Columns } from '../cells/columns.js';
import { detached, Fault } from '../cells/fault.js';
import type { DeskFile } from '../input-file.js';
import type { ReadOptions } from '../options.js';
import { nextRevision } from '../revision.js';
import { findHeader, type Head, sampleOf } from '../table/header.js';
import { Table } from '../table/table.js';
import { hasNoOtherColumn, isAnotherTable, POOL_COLUMN } from './columns.js';
import { priceKindOf, priceOf } from './prices.js';

const COLUMNS = {
  bookId: { kind: 'text', names: ['book_id', 'book', 'book_name', 'portfolio', 'portfolio_id', 'account'] },
  poolId: POOL_COLUMN,
  lotId: { kind: 'text', names: ['lot_id', 'lot', 'trade_id', 'position_id'] },
  originalFace: {
    kind: 'amount',
    names: [
      'original_face',
      'face',
      'face_amount',
      'face_value',
      'original_par',
      'par',
      'par_amount',
      'notional',
      'quantity',
    ],
  },
  sharePercent: { kind: 'text', names: ['share_percent', 'share', 'ownership', 'participation'] },
  costPrice: { kind: 'number', names: ['cost_price', 'purchase_price', 'trade_price', 'book_price', 'cost'] },
  costFactor: { kind: 'number', names: ['cost_factor', 'purchase_factor', 'trade_factor'] },
  revision: { kind: 'number', names: ['revision'] },
} as const satisfies Columns;

const CURRENT_FACE = {
  currentFace: { kind: 'amount', names: ['current_face', 'current_par'] },
} as const satisfies Columns;

/** `0.5` could be half of the pool or half a percent of it, so a share must say which: in its cell, or in its header. */
function shareOf(cell: string | null, isPercent: boolean): number | null | Fault {
  if (cell === null) return null;
  const [, digits, sign] = /^([-+]?\d*[.,]?\d+)\s*(%?)$/.exec(cell) ?? [];
  const value = Number(digits?.replace(',', '.'));
  if (Number.isNaN(value))
    return new Fault('The share is not a number. Expected one such as 25%.', 'sharePercent');
  if (sign || isPercent) return value;
  return Math.abs(value) <= 1
    ? 100 * value
    : new Fault(
        `${cell} is more than the whole pool. Write ${cell}% or a fraction, or name the column share_percent.`,
        'sharePercent',
      );
}

export async function openPositions(head: Head, options: ReadOptions): Promise<DeskFile | null> {
  const placement = findHeader(head, COLUMNS, options.mapping);
  if (!placement?.indexes.has('poolId') || isAnotherTable(placement)) return null;
  const has = (key: keyof typeof COLUMNS) => placement.indexes.has(key);
  if (!has('originalFace') && !has('sharePercent')) {
    if (!has('bookId') || !findHeader(head, CURRENT_FACE)) return null;
    throw new WoodheadError(
      'input',
      `${head.grid.label}: positions are given by current face, which changes with each paydown. Add original_face (the current face over the pool's factor) or share_percent.`,
    );
  }
  if (!has('bookId') && !has('costPrice') && !hasNoOtherColumn(placement)) return null;

  const costKind = priceKindOf(sampleOf(head, placement, 'costPrice'));
  const columns = { ...COLUMNS, costPrice: { ...COLUMNS.costPrice, kind: costKind } };
  const table = await Table.open(head, { columns, placement }, options);
  const isPercent = /percent|pct|%/i.test(
    placement.header?.cells[placement.indexes.get('sharePercent') ?? -1] ?? '',
  );
  if (!has('bookId'))
    table.notes.add(`It has no book_id, so its positions form the book "${head.grid.name}".`);
  if (has('sharePercent') && !isPercent)
    table.notes.add('A share with no % sign is taken as a fraction: 0.25 is a quarter of the pool.');

  const seen = new Set<string>();
  const rows = () =>
    table.read((values) => {
      const [sharePercent, costPrice] = [
        shareOf(values.sharePercent, isPercent),
        priceOf(values.costPrice, 'costPrice'),
      ];
      if (sharePercent instanceof Fault) return sharePercent;
      if (costPrice instanceof Fault) return costPrice;
      const position: Position = {
        bookId: detached(values.bookId ?? (has('bookId') ? '' : head.grid.name)),
        poolId: detached(values.poolId),
        lotId: detached(values.lotId ?? ''),
        originalFace: values.originalFace,
        sharePercent,
        costPrice,
        costFactor: values.costFactor,
        revision: values.revision ?? nextRevision(),
      };
      const problem = problemWithPosition(position);
      if (problem) return new Fault(problem.reason, problem.field);
      const key = positionKey(position);
      if (values.revision === null && seen.has(key))
        return new Fault(
          'An earlier row has the same book, pool and lot, and this one would replace it. Give each purchase its own lot_id.',
        );
      seen.add(key);
      return { positions: [position] };
    });
  return { holds: 'desk', kind: 'positions', table, rows };
}
