import { Refusal } from './http/refusal.js';

/** Runs tasks one at a time, in order, and refuses at once when too many are waiting. */
export class WorkQueue {
  private readonly waiting = new Set<() => void>();
  private isBusy = false;

  /** `what` is a plural, such as `valuations`. */
  constructor(
    private readonly what: string,
    private readonly mostWaiting: number,
  ) {}

  /** A task whose signal aborts while it waits gives up its place. */
  async run<T>(signal: AbortSignal, task: () => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    if (this.isBusy) await this.turn(signal);
    this.isBusy = true;
    try {
      return await task();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.isBusy = false;
    }
  }

  private turn(signal: AbortSignal): Promise<void> {
    if (this.waiting.size >= this.mostWaiting)
      throw new Refusal(
        'busy',
        `Too many ${this.what} are waiting: the limit is ${this.mostWaiting}. Try again shortly.`,
      );
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.waiting.delete(start);
        reject(signal.reason);
      };
      const start = () => {
        this.waiting.delete(start);
        signal.removeEventListener('abort', leave);
        resolve();
      };
      this.waiting.add(start);
      signal.addEventListener('abort', leave);
    });
  }
}
