/**
 * The latest version of each document that dashboards read, with its recent history and news of changes.
 * Redis and the embedded store both keep this contract. A store that cannot be reached throws
 * WoodheadError('unavailable') within seconds.
 */
export interface LiveStore {
  /**
   * Each document is written atomically, and only if its version is higher than the stored one, so repeating a
   * write is harmless. Answers, in order, whether each was written. Several versions of one document
   * in one call appear together, and subscribers hear only of the newest.
   */
  write(documents: readonly LiveDocument[], options?: WriteOptions): Promise<boolean[]>;
  get<T>(kind: string, id: string): Promise<LiveDocument<T> | undefined>;
  /** Every document of a kind, in order of id. */
  list<T>(kind: string): Promise<LiveDocument<T>[]>;
  /** The newest `limit` versions kept, oldest first, ending with the current one. */
  history<T>(kind: string, id: string, limit?: number): Promise<LiveDocument<T>[]>;
  /** Every write after this resolves reaches `onChange`, or is followed by `onReload`. */
  subscribe(listener: LiveListener): Promise<{ stop(): Promise<void> }>;
  /**
   * A token that changes whenever the store may have lost writes: after a flush, a restart or a failover.
   * The publisher asks every second or so, and writes everything again when the answer changes.
   */
  generation(): Promise<string>;
  close(): Promise<void>;
}

export interface LiveDocument<T = unknown> {
  /** Lower-case letters and hyphens, such as `price`. */
  kind: string;
  /** Any text of at most MAX_LIVE_ID_BYTES. */
  id: string;
  /** A whole number from 0 to Number.MAX_SAFE_INTEGER. */
  version: number;
  /** Anything JSON can hold. Null removes the document and its history, and still fences older versions. */
  value: T;
}

export const MAX_LIVE_ID_BYTES = 1_024;

export interface WriteOptions {
  /** How many versions of each document `history` keeps. None by default. */
  historyLimit?: number;
}

export interface LiveListener {
  onChange(document: LiveDocument): void;
  /** Changes may have been missed: read again whatever is shown. */
  onReload(): void;
}
