// Virtual time. The code of an actor finds the usual timers and clocks, but they move only as this file says.
import { AsyncLocalStorage } from 'node:async_hooks';
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';

const EPOCH_MS = Date.UTC(2024, 0, 1);
/** Far more than any schedule needs: a run that reaches it is spinning. */
const MAX_EVENTS = 1_000_000;

class Timer {
  isCancelled = false;
  atMs = 0;

  constructor(
    readonly actor: Actor,
    readonly fire: () => void,
  ) {}

  unref(): this {
    return this;
  }
}

const acting = new AsyncLocalStorage<Actor>();

/** A process. All that it waits for is a timer, so holding its timers pauses it and dropping them kills it. */
export class Actor {
  state: 'running' | 'paused' | 'dead' = 'running';
  readonly overdue: Timer[] = [];

  constructor(
    readonly time: VirtualTime,
    readonly clockErrorMs = 0,
  ) {}

  after(ms: number, fire: () => void): Timer {
    return this.time.add(new Timer(this, fire), ms);
  }

  resume(): void {
    if (this.state !== 'paused') return;
    this.state = 'running';
    for (const timer of this.overdue.splice(0)) this.time.add(timer, 0);
  }
}

export class VirtualTime {
  nowMs = 0;
  /** The next to fire is last. */
  private readonly pending: Timer[] = [];

  add(timer: Timer, ms: number): Timer {
    timer.atMs = this.nowMs + Math.max(ms, 0);
    this.pending.splice(this.pending.findLastIndex(({ atMs }) => atMs > timer.atMs) + 1, 0, timer);
    return timer;
  }

  /** Fires timers one at a time, each followed by all that it sets off, until `main` ends. */
  async run<Result>(actor: Actor, main: () => Promise<Result>): Promise<Result> {
    const restore = replaceTimers();
    try {
      let isOver = false;
      const result = acting.run(actor, main).finally(() => (isOver = true));
      result.catch(() => {});
      for (let events = 0; await new Promise((next) => setImmediate(() => next(!isOver))); events++) {
        const timer = this.pending.pop();
        if (!timer || events > MAX_EVENTS) throw new Error(`The simulation ${timer ? 'spins' : 'is stuck'}.`);
        this.nowMs = timer.atMs;
        if (timer.isCancelled || timer.actor.state === 'dead') continue;
        if (timer.actor.state === 'paused') timer.actor.overdue.push(timer);
        else acting.run(timer.actor, timer.fire);
      }
      return await result;
    } finally {
      restore();
      acting.disable();
    }
  }
}

function sleepOf(actor: Actor, ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => reject(signal?.reason);
    signal?.addEventListener('abort', abort);
    actor.after(ms, () => (signal?.removeEventListener('abort', abort), resolve()));
  });
}

function intervalOf(actor: Actor, fire: () => void, ms: number): Timer {
  const timer: Timer = actor.after(ms, () => (actor.time.add(timer, ms), fire()));
  return timer;
}

/** Code outside any actor, such as a test runner's, keeps the real ones. Answers how to put them back. */
function replaceTimers(): () => void {
  const undo: (() => void)[] = [];
  function replace<Args extends unknown[]>(
    owner: object,
    name: string,
    virtual: (actor: Actor, ...args: Args) => unknown,
  ) {
    const real = Reflect.get(owner, name);
    Reflect.set(owner, name, (...args: Args) => {
      const actor = acting.getStore();
      return actor ? virtual(actor, ...args) : real.apply(owner, args);
    });
    undo.push(() => Reflect.set(owner, name, real));
  }
  const cancel = (_: Actor, timer?: Timer) => timer && (timer.isCancelled = true);
  replace(globalThis, 'setTimeout', (actor, fire: () => void, ms: number) => actor.after(ms, fire));
  replace(globalThis, 'setImmediate', (actor, fire: () => void) => actor.after(0, fire));
  replace(globalThis, 'setInterval', intervalOf);
  replace(globalThis, 'clearTimeout', cancel);
  replace(globalThis, 'clearInterval', cancel);
  replace(timers, 'setTimeout', (actor, ms: number, _: unknown, options?: { signal?: AbortSignal }) =>
    sleepOf(actor, ms, options?.signal),
  );
  replace(timers, 'setImmediate', (actor) => sleepOf(actor, 0));
  replace(Date, 'now', ({ time, clockErrorMs }) => Math.floor(EPOCH_MS + time.nowMs + clockErrorMs));
  replace(performance, 'now', ({ time }) => time.nowMs);
  syncBuiltinESMExports();
  return () => {
    for (const step of undo) step();
    syncBuiltinESMExports();
  };
}
