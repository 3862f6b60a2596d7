import { setImmediate as nextTurn } from 'node:timers/promises';
import { WoodheadError } from '../errors.js';
import { Database, endOfPrefix, fromJsonBytes, toJsonBytes } from './database.js';
import type { LocalStore, PartitionStore } from './local-store.js';

const MAX_PROCESSES = 64;
const PAGE_ENTRIES = 1_000;

interface Checkpoint {
  origin: string;
  nextOffset: number;
}

/** Opens the first of `folder-0`, `folder-1`... that is free, so that several services can share a machine. */
export async function openLmdbLocalStore(folder: string): Promise<LocalStore> {
  for (let slot = 0; slot < MAX_PROCESSES; slot++) {
    const database = await Database.openIfFree(`${folder}-${slot}`, {
      format: 'woodhead local store 1',
      contents: 'rebuildable',
    });
    if (!database) continue;
    return {
      partition: (partition, origin) => LmdbPartition.open(database, partition, origin),
      close: () => database.close(),
    };
  }
  throw new WoodheadError(
    'unavailable',
    `${MAX_PROCESSES} processes already keep state beside ${folder}. Give this one its own WOODHEAD_STATE_DIR.`,
  );
}

class LmdbPartition implements PartitionStore {
  private readonly checkpointKey: string;
  private readonly prefix: string;

  private constructor(
    private readonly database: Database,
    partition: number,
    private readonly origin: string,
  ) {
    this.checkpointKey = `checkpoint ${partition}`;
    this.prefix = `${partition} `;
  }

  static async open(database: Database, partition: number, origin: string): Promise<PartitionStore> {
    const store = new LmdbPartition(database, partition, origin);
    if (store.checkpoint()?.origin !== origin) await store.clear();
    return store;
  }

  get nextOffset(): number {
    return this.checkpoint()?.nextOffset ?? 0;
  }

  get(key: string): Buffer | undefined {
    return this.database.get(this.prefix + key);
  }

  async write(changes: Iterable<readonly [string, Buffer | null]>, nextOffset: number): Promise<void> {
    this.database.write((set) => {
      for (const [key, value] of changes) set(this.prefix + key, value);
      set(this.checkpointKey, toJsonBytes({ origin: this.origin, nextOffset } satisfies Checkpoint));
    });
  }

  *entries(beginning = ''): Iterable<[string, Buffer]> {
    const from = (key: string) => this.pageFrom(key, beginning);
    for (let page = from(beginning); page.length > 0; page = from(`${page.at(-1)?.[0]}\0`)) yield* page;
  }

  /** The checkpoint goes first: entries found without one, after a crash here, are cleared on opening. */
  async clear(): Promise<void> {
    if (this.checkpoint()) this.database.write((set) => set(this.checkpointKey, null));
    for (let page = this.pageFrom(''); page.length > 0; page = this.pageFrom('')) {
      this.database.write((set) => page.forEach(([key]) => set(this.prefix + key, null)));
      await nextTurn();
    }
  }

  private checkpoint(): Checkpoint | undefined {
    return fromJsonBytes<Checkpoint>(this.database.get(this.checkpointKey));
  }

  private pageFrom(key: string, beginning = ''): [string, Buffer][] {
    return this.database
      .range({ start: this.prefix + key, end: endOfPrefix(this.prefix + beginning), limit: PAGE_ENTRIES })
      .map(({ key, value }) => [key.toString('utf8', this.prefix.length), value]);
  }
}
