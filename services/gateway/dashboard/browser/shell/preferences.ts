import { Watched } from '../live/watched.js';

/** A text that outlives a reload. A browser may forbid storage, and then it lasts as long as the page. */
export function remembered(name: string): Watched<string | null> {
  const key = `woodhead.${name}`;
  const text = new Watched<string | null>(null);
  try {
    const store = localStorage;
    text.value = store.getItem(key);
    text.watch(() => (text.value === null ? store.removeItem(key) : store.setItem(key, text.value)));
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
  return text;
}
