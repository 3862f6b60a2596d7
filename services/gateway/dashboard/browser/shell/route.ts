// The address after `#` holds the page and its view, so any screen can be bookmarked or sent to a colleague.
import { useWatched, Watched } from '../live/watched.js';

export interface Route {
  /** Such as `['pools', 'SIM-0001']`. */
  path: string[];
  query: URLSearchParams;
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function currentRoute(): Route {
  const [path, ...query] = location.hash.slice(1).split('?');
  return { path: path.split('/').filter(Boolean).map(decoded), query: new URLSearchParams(query.join('?')) };
}

export const route = new Watched(currentRoute());
addEventListener('hashchange', () => route.set(currentRoute()));

export function linkTo(path: readonly string[], query?: URLSearchParams | Record<string, string>): string {
  const search = new URLSearchParams(query).toString();
  return `#/${path.map(encodeURIComponent).join('/')}${search && `?${search}`}`;
}

export function go(link: string): void {
  location.hash = link;
}

/**
 * Changes the view without a new entry in the history. An empty value takes its name out of the address, and any
 * change returns a list to its first page.
 */
export function setQuery(changes: Record<string, string>): void {
  const { path } = route.value;
  const query = new URLSearchParams(route.value.query);
  for (const [name, value] of Object.entries({ page: '', ...changes })) {
    if (value === '') query.delete(name);
    else query.set(name, value);
  }
  route.set({ path, query });
  history.replaceState(null, '', linkTo(path, query));
}

export function useQuery(name: string, fallback = ''): [string, (value: string) => void] {
  const value = useWatched(route).query.get(name) ?? fallback;
  return [value, (next) => setQuery({ [name]: next === fallback ? '' : next })];
}
