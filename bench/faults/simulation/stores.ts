import { inOrderOfId, isRemoval, placesByDocument } from '../../../shared/storage/live-documents.js';
import type { LiveDocument, LiveStore } from '../../../shared/storage/live-store.js';
import type { LocalStore } from '../../../shared/storage/local-store.js';
import type { Link } from './link.js';

/** A process's local state, which outlives it. It is down when it is full. */
export class SimulatedDisk {
  isDown = false;
  readonly partitions = new Map<number, { values: Map<string, Buffer>; nextOffset: number }>();

  connect(link: Link): LocalStore {
    const partition: LocalStore['partition'] = async (index) => {
      const saved = this.partitions.get(index) ?? { values: new Map<string, Buffer>(), nextOffset: 0 };
      this.partitions.set(index, saved);
      return {
        get nextOffset() {
          return saved.nextOffset;
        },
        get: (key) => saved.values.get(key),
        write: async (changes, nextOffset) => {
          await link.reach(this, 'write');
          for (const [key, value] of changes) {
            if (value) saved.values.set(key, value);
            else saved.values.delete(key);
          }
          saved.nextOffset = nextOffset;
        },
        entries: (beginning = '') =>
          [...saved.values].filter(([key]) => key.startsWith(beginning)).sort(([a], [b]) => (a < b ? -1 : 1)),
        clear: async () => void Object.assign(saved, { values: new Map(), nextOffset: 0 }),
      };
    };
    return { partition, close: async () => {} };
  }
}

const unused = () => Promise.reject(new Error('No simulated service does this.'));

/** The latest documents. `onVisible` is the keenest possible reader: it sees every state that the store is ever in. */
export class SimulatedRedis {
  isDown = false;
  private readonly documents = new Map<string, LiveDocument>();
  private flushes = 0;

  constructor(private readonly onVisible: (document: LiveDocument) => void) {}

  flush(): void {
    this.documents.clear();
    this.flushes++;
  }

  connect(link: Link): LiveStore {
    const shown = <T>(kind: string) =>
      [...this.documents.values()].filter(
        (held) => held.kind === kind && !isRemoval(held),
      ) as LiveDocument<T>[];
    return {
      write: (documents) => link.ask(this, () => this.write(documents), 'write'),
      get: <T>(kind: string, id: string) =>
        link.ask(this, () => shown<T>(kind).find((held) => held.id === id)),
      list: <T>(kind: string) => link.ask(this, () => shown<T>(kind).sort(inOrderOfId)),
      generation: () => link.ask(this, () => String(this.flushes)),
      history: unused,
      subscribe: unused,
      close: async () => {},
    };
  }

  accepts({ kind, id, version }: LiveDocument): boolean {
    return version > (this.documents.get(`${kind} ${id}`)?.version ?? -1);
  }

  private write(documents: readonly LiveDocument[]): boolean[] {
    const written = documents.map((document) => {
      if (!this.accepts(document)) return false;
      this.documents.set(`${document.kind} ${document.id}`, document);
      return true;
    });
    for (const places of placesByDocument(documents)) {
      const newest = places.findLast((at) => written[at]);
      if (newest !== undefined) this.onVisible(documents[newest]);
    }
    return written;
  }
}
