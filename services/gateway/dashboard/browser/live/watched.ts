import { useLayoutEffect, useReducer } from 'preact/hooks';

/** A value that components follow. With `gatherMs`, a burst of changes is drawn once. */
export class Watched<Value> {
  private readonly watchers = new Set<() => void>();
  private isDue = false;
  /** Grows with every change, so it can key a memo of a value that is changed in place. */
  revision = 0;

  constructor(
    public value: Value,
    private readonly gatherMs = 0,
  ) {}

  set(value: Value): void {
    this.value = value;
    this.changed();
  }

  changed(): void {
    this.revision++;
    if (this.gatherMs === 0) return this.tell();
    if (!this.isDue) setTimeout(() => this.tell(), this.gatherMs);
    this.isDue = true;
  }

  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  private tell(): void {
    this.isDue = false;
    for (const watcher of this.watchers) watcher();
  }
}

export function useWatched<Value>(watched: Watched<Value>): Value {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  useLayoutEffect(() => watched.watch(redraw), [watched]);
  return watched.value;
}
