import { randomBytes } from 'node:crypto';
import type { LiveDocument } from '../../../shared/storage/live-store.js';

export interface Change {
  sequence: number;
  kind: string;
  id: string;
  version: number;
  /** The document as JSON; null if it was removed. */
  json: string | null;
}

const MOST_REMOVALS = 10_000;
const keyOf = ({ kind, id }: Pick<Change, 'kind' | 'id'>): string => `${kind} ${id}`;

/**
 * The newest version of each document, in the order in which they last changed. A client is only a position in it:
 * one that falls behind or reconnects skips the versions since replaced, and nothing is queued for anyone.
 */
export class ChangeLog {
  /** The sequence number of the newest change. */
  end = 0;
  /** A client that knew the documents before this point may have missed a removal, and must start again. */
  horizon = 0;
  private readonly epoch = randomBytes(6).toString('hex');
  private readonly newest = new Map<string, Change>();
  private readonly removals = new Set<Change>();
  /** Holds replaced changes too, until they outnumber the rest. */
  private changes: Change[] = [];

  constructor(private readonly mostRemovals = MOST_REMOVALS) {}

  get length(): number {
    return this.changes.length;
  }

  /** A version no higher than the one held is passed over. */
  put({ kind, id, version, value }: LiveDocument): void {
    if (version <= (this.newest.get(keyOf({ kind, id }))?.version ?? -1)) return;
    this.append({ kind, id, version, json: value === null ? null : JSON.stringify(value) });
  }

  /** Makes the log agree with a listing of the store that began when the log ended at `listedAt`. */
  reconcile(documents: readonly LiveDocument[], listedAt: number): void {
    const listed = new Set(documents.map(keyOf));
    for (const document of documents) this.put(document);
    for (const [key, { kind, id, version, json, sequence }] of [...this.newest]) {
      // The store may only have been flushed, so the same version must be able to come back.
      if (json !== null && sequence <= listedAt && !listed.has(key))
        this.append({ kind, id, version: version - 1, json: null });
    }
  }

  /** The first change after a position that has not been replaced. */
  after(position: number): Change | undefined {
    const { changes } = this;
    let [low, high] = [0, changes.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (changes[middle].sequence <= position) low = middle + 1;
      else high = middle;
    }
    while (low < changes.length && !this.isCurrent(changes[low])) low++;
    return changes[low];
  }

  eventIdOf(position: number): string {
    return `${this.epoch}-${position}`;
  }

  /** Null for an id from another process, or from too long ago. */
  positionOf(eventId: string): number | null {
    const [, epoch, digits] = /^(\w+)-(\d+)$/.exec(eventId) ?? [];
    const position = Number(digits);
    return epoch === this.epoch && position >= this.horizon && position <= this.end ? position : null;
  }

  private isCurrent(change: Change): boolean {
    return this.newest.get(keyOf(change)) === change;
  }

  private append(fields: Omit<Change, 'sequence'>): void {
    const change = { ...fields, sequence: ++this.end };
    const replaced = this.newest.get(keyOf(change));
    if (replaced) this.removals.delete(replaced);
    this.newest.set(keyOf(change), change);
    this.changes.push(change);
    if (change.json === null) this.removals.add(change);
    if (this.removals.size > this.mostRemovals) {
      const [oldest] = this.removals;
      this.removals.delete(oldest);
      this.newest.delete(keyOf(oldest));
      this.horizon = oldest.sequence;
    }
    if (this.changes.length > 2 * this.newest.size)
      this.changes = this.changes.filter((each) => this.isCurrent(each));
  }
}
