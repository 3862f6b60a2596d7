const MOST_CLIENTS = 10_000;

/** A token bucket for each client. */
export class RateLimit {
  /** In order of last use. */
  private readonly buckets = new Map<string, { left: number; atMs: number }>();

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {}

  admits(client: string, nowMs: number): boolean {
    const { left, atMs } = this.buckets.get(client) ?? { left: this.burst, atMs: nowMs };
    const available = Math.min(left + ((nowMs - atMs) * this.perSecond) / 1000, this.burst);
    this.buckets.delete(client);
    this.buckets.set(client, { left: available >= 1 ? available - 1 : available, atMs: nowMs });
    if (this.buckets.size > MOST_CLIENTS) this.buckets.delete(this.buckets.keys().next().value as string);
    return available >= 1;
  }
}
