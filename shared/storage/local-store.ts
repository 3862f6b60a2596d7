/** A service's own copy of what it has built from a topic. It can be deleted, and is then rebuilt. */
export interface LocalStore {
  /**
   * The state of one partition. `origin` names what the state is built from: `bus.topicIdentity(topic)`, plus
   * the version of the stored format. State saved under another origin is discarded.
   */
  partition(partition: number, origin: string): Promise<PartitionStore>;
  close(): Promise<void>;
}

/** Keys are at most this long in UTF-8. */
export const MAX_LOCAL_KEY_BYTES = 1_900;

export interface PartitionStore {
  /** The offset saved by the last `write`, or 0. */
  readonly nextOffset: number;
  get(key: string): Buffer | undefined;
  /** Saves the changes and the offset together or not at all. A null value deletes its key. */
  write(changes: Iterable<readonly [key: string, value: Buffer | null]>, nextOffset: number): Promise<void>;
  /** Those whose keys begin so, in order of key. It is safe to await and to write while iterating. */
  entries(beginning?: string): Iterable<[key: string, value: Buffer]>;
  /** Forgets every key and the offset. */
  clear(): Promise<void>;
}
