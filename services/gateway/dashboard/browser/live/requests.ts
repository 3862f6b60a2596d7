import { useEffect, useRef, useState } from 'preact/hooks';
import type { ApiResponses } from '../../../api-types.js';
import { type ApiRoute, type Call, call, messageOf, Refusal, session } from './api.js';
import { connection } from './stream.js';
import { useWatched } from './watched.js';

const PASSING_FAULTS = new Set(['unavailable', 'busy', 'too-many-requests', 'timeout']);
const RETRY_MS = 3000;
const TYPING_PAUSE_MS = 250;

export interface Answer<Value> {
  /** The last good answer, which stays while the next is on its way or has failed. */
  value?: Value;
  error?: Error;
  refresh(): void;
}

interface Freshness {
  /** Asks again when this changes... */
  version?: unknown;
  /** ...but rests at least this long between answers. */
  restMs?: number;
}

/** The answer of a route, kept fresh with one request at a time. */
export function useAnswer<Route extends ApiRoute>(
  route: Route,
  params: Call['params'] = {},
  { version, restMs = 1000 }: Freshness = {},
): Answer<ApiResponses[Route]> {
  const [state, setState] = useState<{ value?: ApiResponses[Route]; error?: Error }>({});
  const [attempt, setAttempt] = useState(0);
  const markStale = useRef(() => {});

  useEffect(() => {
    const stopped = new AbortController();
    let [isBusy, isStale] = [false, false];
    async function load() {
      isStale = true;
      if (isBusy) return;
      isBusy = true;
      while (isStale && !stopped.signal.aborted) {
        isStale = false;
        const outcome = await call(route, { params, signal: stopped.signal }).then(
          (value) => ({ value, error: undefined }),
          (error: Error) => ({ error }),
        );
        if (stopped.signal.aborted) return;
        setState((before) => ({ ...before, ...outcome }));
        const mayPass = outcome.error instanceof Refusal && PASSING_FAULTS.has(outcome.error.code);
        isStale ||= mayPass;
        await new Promise((done) => setTimeout(done, mayPass ? RETRY_MS : restMs));
      }
      isBusy = false;
    }
    const whenSeen = () => {
      if (!document.hidden) void load();
      else document.addEventListener('visibilitychange', whenSeen, { once: true, signal: stopped.signal });
    };
    markStale.current = whenSeen;
    void load();
    return () => stopped.abort();
  }, [route, JSON.stringify(params), attempt]);

  const seenVersion = useRef(version);
  useEffect(() => {
    if (seenVersion.current !== version) markStale.current();
    seenVersion.current = version;
  }, [version]);

  // The banner already says that the connection is lost; each panel need not say it again.
  const isLost = useWatched(connection).state === 'lost';
  const error = isLost && state.value ? undefined : state.error;
  return { value: state.value, error, refresh: () => setAttempt((count) => count + 1) };
}

/** Something that the user sets off, one at a time, with its failure in words. */
export function useAction() {
  const [state, setState] = useState({ isBusy: false, error: '' });
  function run(work: () => Promise<unknown>): void {
    if (state.isBusy) return;
    setState({ isBusy: true, error: '' });
    work().then(
      () => setState({ isBusy: false, error: '' }),
      (error) => setState({ isBusy: false, error: messageOf(error) }),
    );
  }
  return { ...state, run, clearError: () => setState((before) => ({ ...before, error: '' })) };
}

export const useCanWrite = (): boolean => useWatched(session)?.scope === 'write';

/** The text once typing has paused, so that the gateway is not asked at every key. */
export function useSettled(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}
