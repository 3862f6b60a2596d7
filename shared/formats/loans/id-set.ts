/**
 * A set of loan ids in 11 to 22 bytes each, off the heap, where a `Set` stops at 16.7 million. It keeps 64-bit hashes:
 * among 50 million ids, the chance that any two share one is under 1 in 10,000.
 */
export class IdSet {
  /** Pairs of hash halves; a first half of 0 marks a free slot. */
  private slots = new Int32Array(2048);
  private high = 0;
  private low = 0;
  size = 0;

  has(id: string): boolean {
    this.hash(id);
    return this.slots[this.find(this.high, this.low)] !== 0;
  }

  /** Says whether the id is new. */
  add(id: string): boolean {
    this.hash(id);
    if (!this.put(this.high, this.low)) return false;
    if (++this.size > 0.375 * this.slots.length) this.grow();
    return true;
  }

  /** Two multiplicative hashes that fold their high bits down at each step. */
  private hash(id: string): void {
    let high = 0x811c9dc5 | 0;
    let low = id.length;
    for (let i = 0; i < id.length; i++) {
      high = Math.imul(high ^ id.charCodeAt(i), 0x9e3779b1);
      high ^= high >>> 15;
      low = Math.imul(low ^ id.charCodeAt(i), 0x85ebca6b);
      low ^= low >>> 13;
    }
    this.high = high || 1;
    this.low = low;
  }

  private find(high: number, low: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    let at = (low << 1) & mask;
    while (slots[at] !== 0 && (slots[at] !== high || slots[at + 1] !== low)) at = (at + 2) & mask;
    return at;
  }

  private put(high: number, low: number): boolean {
    const at = this.find(high, low);
    if (this.slots[at] !== 0) return false;
    this.slots[at] = high;
    this.slots[at + 1] = low;
    return true;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += 2) if (old[at] !== 0) this.put(old[at], old[at + 1]);
  }
}
