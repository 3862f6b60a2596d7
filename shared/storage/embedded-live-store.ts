import { randomUUID } from 'node:crypto';
import { Database, endOfPrefix, fromJsonBytes, sortable, toJsonBytes } from './database.js';
import type { Key } from './database.js';
import {
  documentsFromJson,
  documentToJson,
  inOrderOfId,
  isRemoval,
  isStorableId,
  placesByDocument,
} from './live-documents.js';
import type { LiveDocument, LiveListener, LiveStore, WriteOptions } from './live-store.js';

/** A document's version, and the numbers of its history entries: from `oldest` up to but not including `next`. */
interface Head {
  version: number;
  oldest: number;
  next: number;
}

type Setter = (key: Key, value: Buffer | null) => void;

const documentKey = (kind: string, id: string) => `document ${kind} ${id}`;
const headKey = (kind: string, id: string) => `head ${kind} ${id}`;
const historyKey = (kind: string, id: string, entry: number) =>
  `history ${kind} ${id.length} ${id} ${sortable(entry)}`;

export class EmbeddedLiveStore implements LiveStore {
  private readonly listeners = new Set<LiveListener>();
  /** Nothing can be lost while this process has the folder. */
  private readonly opening = randomUUID();

  private constructor(private readonly database: Database) {}

  static async open(folder: string): Promise<LiveStore> {
    const options = { format: 'woodhead live store 1', contents: 'rebuildable' } as const;
    return new EmbeddedLiveStore(await Database.open(folder, options));
  }

  async write(
    documents: readonly LiveDocument[],
    { historyLimit = 0 }: WriteOptions = {},
  ): Promise<boolean[]> {
    const texts = documents.map(documentToJson);
    const written = this.database.write((set) =>
      documents.map((document, at) => this.save(set, document, Buffer.from(texts[at]), historyLimit)),
    );
    const newest = placesByDocument(documents).flatMap(
      (places) => places.findLast((at) => written[at]) ?? [],
    );
    for (const listener of this.listeners) {
      // Queued, so that a listener's failure is not taken for the writer's.
      queueMicrotask(() => newest.forEach((at) => listener.onChange(JSON.parse(texts[at]) as LiveDocument)));
    }
    return written;
  }

  async get<T>(kind: string, id: string): Promise<LiveDocument<T> | undefined> {
    if (!isStorableId(id)) return undefined;
    return documentsFromJson<T>([this.database.get(documentKey(kind, id))?.toString()])[0];
  }

  async list<T>(kind: string): Promise<LiveDocument<T>[]> {
    const start = documentKey(kind, '');
    return this.documentsBetween<T>(start, endOfPrefix(start)).sort(inOrderOfId);
  }

  async history<T>(kind: string, id: string, limit = Infinity): Promise<LiveDocument<T>[]> {
    const head = isStorableId(id) && this.head(kind, id);
    if (!head || limit < 1) return [];
    const first = Math.max(head.oldest, head.next - Math.floor(limit));
    return this.documentsBetween(historyKey(kind, id, first), historyKey(kind, id, head.next));
  }

  async subscribe(listener: LiveListener): Promise<{ stop(): Promise<void> }> {
    this.listeners.add(listener);
    return { stop: async () => void this.listeners.delete(listener) };
  }

  async generation(): Promise<string> {
    return this.opening;
  }

  close(): Promise<void> {
    this.listeners.clear();
    return this.database.close();
  }

  private save(set: Setter, document: LiveDocument, json: Buffer, historyLimit: number): boolean {
    const { kind, id, version } = document;
    const head = this.head(kind, id) ?? { version: -1, oldest: 0, next: 0 };
    if (version <= head.version) return false;
    const kept = isRemoval(document) ? 0 : historyLimit;
    set(documentKey(kind, id), isRemoval(document) ? null : json);
    if (kept > 0) set(historyKey(kind, id, head.next++), json);
    while (head.next - head.oldest > kept) set(historyKey(kind, id, head.oldest++), null);
    set(headKey(kind, id), toJsonBytes({ ...head, version }));
    return true;
  }

  private head(kind: string, id: string): Head | undefined {
    return fromJsonBytes<Head>(this.database.get(headKey(kind, id)));
  }

  private documentsBetween<T>(start: Key, end: Key): LiveDocument<T>[] {
    const entries = this.database.range({ start, end, limit: Infinity });
    return documentsFromJson<T>(entries.map(({ value }) => value.toString()));
  }
}
