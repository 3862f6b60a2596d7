import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Assignment, Batch, OutgoingRecord } from '../../shared/messaging/bus.js';
import { contentOf, type LoanStateUpdate } from '../../shared/messaging/records/loan-state.js';
import type { RecordBus } from '../../shared/messaging/records/record-bus.js';
import { Turns } from '../../shared/messaging/service.js';
import { TOPICS } from '../../shared/messaging/topics.js';
import type { PartitionStore } from '../../shared/storage/local-store.js';
import { absorb, type Absorbed, type Change } from './absorb.js';
import { type Basis, EVERY_LOAN, type Reach, reachOf } from './basis.js';
import { decodeLoan, encodeLoan } from './stored-loan.js';

/**
 * No loan id is empty, so this key is free to hold the signature of the basis that every published state rests on.
 * It is absent while that is not known.
 */
const SIGNATURE_KEY = '';

/** Events wait for at most this many loans of a sweep. */
const SWEEP_STEP_LOANS = 1000;

/** A batch is worked in slices, so that its objects die young and one slice is on the wire while the next is scored. */
const SLICE_RECORDS = 500;

export interface TrackerOutlet {
  records: RecordBus;
  partitionCount: number;
  count(what: 'recomputed' | 'published' | 'rerouted', loans: number): void;
}

interface Sweep {
  reach: Reach;
  inDoubt: boolean;
  unvisited: Iterator<[string, Buffer]>;
  /** The step in hand, kept until it has been published. */
  loanIds: string[];
  /** The step in hand was tried before, and may have been published in part. */
  isRetry: boolean;
}

/**
 * One partition of loan-events. Its states are published, then its store is saved, then its offset is committed, so
 * a crash between any two only repeats work.
 */
export class TrackedPartition {
  private readonly turns = new Turns();
  private sweep: Sweep | null = null;
  /** Another tracker, or an attempt that failed, may have published states for events before this offset. */
  private doubtUntilOffset = 0;

  constructor(
    private readonly partition: number,
    private readonly store: PartitionStore,
    private readonly outlet: TrackerOutlet,
    private basis: Basis,
  ) {}

  get isSweeping(): boolean {
    return this.sweep !== null;
  }

  /** Brings the store up to where the group left off, publishing nothing. Answers the offset to resume from. */
  async restore({ committedOffset, endOffset, signal }: Assignment): Promise<number> {
    const { store, partition } = this;
    if (store.nextOffset > endOffset) await store.clear();
    const range = { partition, fromOffset: store.nextOffset, toOffset: committedOffset, signal };
    for await (const batch of this.outlet.records.bus.read({ topic: TOPICS.loanEvents.name, ...range })) {
      await store.write([...(await this.fold(batch)), [SIGNATURE_KEY, null]], batch.nextOffset);
    }
    this.doubtUntilOffset = endOffset;
    const isUndisturbed =
      store.nextOffset <= committedOffset && store.get(SIGNATURE_KEY)?.toString() === this.basis.signature;
    if (!isUndisturbed) {
      await store.write([[SIGNATURE_KEY, null]], store.nextOffset);
      this.startSweep(EVERY_LOAN, true);
    }
    return Math.max(store.nextOffset, committedOffset);
  }

  handle(batch: Batch, newestBasis: Basis): Promise<void> {
    return this.turns.take(async () => {
      this.adopt(newestBasis);
      const sending: Promise<unknown>[] = [];
      try {
        const entries = await this.fold(batch, (absorbed) => {
          const sent = this.sendResults(absorbed);
          // A failure is thrown below, once every slice has been tried.
          sent.catch(() => {});
          sending.push(sent);
        });
        await Promise.all(sending);
        await this.store.write(entries, batch.nextOffset);
      } catch (error) {
        this.doubtUntilOffset = Math.max(this.doubtUntilOffset, batch.nextOffset);
        await Promise.allSettled(sending);
        throw error;
      }
    });
  }

  /** Recomputes a few of the loans that a change of basis can reach. Says whether there was anything to do. */
  advance(newestBasis: Basis): Promise<boolean> {
    return this.turns.take(async () => {
      this.adopt(newestBasis);
      const { sweep, store } = this;
      if (!sweep) return false;
      while (sweep.loanIds.length < SWEEP_STEP_LOANS) {
        const next = sweep.unvisited.next();
        if (next.done) break;
        if (next.value[0] !== SIGNATURE_KEY) sweep.loanIds.push(next.value[0]);
      }
      // Read again, because events may have changed a loan since the iterator passed it.
      const changes = sweep.loanIds
        .map((loanId) => ({
          loan: decodeLoan(loanId, store.get(loanId)),
          eventTimeMs: 0,
          inDoubt: sweep.inDoubt || sweep.isRetry,
        }))
        .filter(({ loan }) => sweep.isRetry || sweep.reach(loan.record));
      sweep.isRetry = true;
      const { changed, sent } = this.publish(changes);
      await sent;
      const entries = changed.map(({ loan }): [string, Buffer] => [loan.record.loanId, encodeLoan(loan)]);
      const isLast = sweep.loanIds.length < SWEEP_STEP_LOANS;
      if (isLast) entries.push([SIGNATURE_KEY, Buffer.from(this.basis.signature)]);
      if (entries.length > 0) await store.write(entries, store.nextOffset);
      [sweep.loanIds, sweep.isRetry] = [[], false];
      if (isLast) this.sweep = null;
      return true;
    });
  }

  /** Resolves when the work in hand is over. */
  async release(): Promise<void> {
    await this.turns.take(() => {});
  }

  /** A sweep runs to its end on one basis, so that all states rest on that one when the next is compared with it. */
  private adopt(basis: Basis): void {
    if (this.sweep || basis.referenceOffset < this.basis.referenceOffset) return;
    if (basis.signature !== this.basis.signature) this.startSweep(reachOf(this.basis, basis), false);
    this.basis = basis;
  }

  /** With no reach, all that is left to do is to save the new signature. */
  private startSweep(reach: Reach | null, inDoubt: boolean): void {
    const isEmpty = !reach || this.store.nextOffset === 0;
    const unvisited = (isEmpty ? [] : this.store.entries())[Symbol.iterator]();
    this.sweep = { reach: reach ?? EVERY_LOAN, inDoubt, unvisited, loanIds: [], isRetry: false };
  }

  /** The store's new entries after the batch. `onSlice` sees each slice's loans before they are encoded. */
  private async fold(batch: Batch, onSlice?: (absorbed: Absorbed) => void): Promise<Map<string, Buffer>> {
    const entries = new Map<string, Buffer>();
    const get = (loanId: string) => entries.get(loanId) ?? this.store.get(loanId);
    const source = { ...this.outlet, get, doubtUntilOffset: this.doubtUntilOffset };
    for (let at = 0; at < batch.records.length; at += SLICE_RECORDS) {
      if (at > 0) await nextTurn();
      const absorbed = await absorb(
        { partition: this.partition, records: batch.records.slice(at, at + SLICE_RECORDS) },
        source,
      );
      onSlice?.(absorbed);
      for (const { loan } of absorbed.changes) entries.set(loan.record.loanId, encodeLoan(loan));
    }
    return entries;
  }

  private sendResults({ changes, letters, misplaced }: Absorbed): Promise<unknown> {
    const { records, count } = this.outlet;
    count('rerouted', misplaced.length);
    return Promise.all([
      this.publish(changes).sent,
      records.setAside(letters),
      records.publish(TOPICS.loanEvents, misplaced),
    ]);
  }

  /** Sends each loan's state if it differs from the last sent, and notes that in the loan. */
  private publish(changes: readonly Change[]): { changed: Change[]; sent: Promise<void> } {
    const { records, count } = this.outlet;
    const outgoing: OutgoingRecord[] = [];
    const changed = changes.filter((change) => this.collectUpdates(change, outgoing));
    count('recomputed', changes.length);
    count('published', outgoing.length);
    return { changed, sent: records.bus.send(TOPICS.loanStates.name, outgoing) };
  }

  private collectUpdates({ loan, eventTimeMs, inDoubt }: Change, outgoing: OutgoingRecord[]): boolean {
    const { market, tracker, referenceOffset } = this.basis;
    const { record, eventOffset, published: before } = loan;
    if (!market || !record.terms) return false;
    const encode = (poolId: string, state: LoanStateUpdate['state']) =>
      this.outlet.records.encode(TOPICS.loanStates, {
        eventOffset,
        referenceOffset,
        eventTimeMs,
        poolId,
        loanId: record.loanId,
        state,
      });
    const countBefore = outgoing.length;
    const state = tracker.stateOf(record, market);
    const poolId = state?.history.poolId;
    for (const other of loan.pools)
      if (other !== poolId && (inDoubt || other === before?.poolId)) outgoing.push(encode(other, null));
    loan.published = null;
    if (state) {
      const update = encode(state.history.poolId, state);
      loan.published = { poolId: state.history.poolId, content: contentOf(update.value) };
      if (inDoubt || !before?.content.equals(loan.published.content)) outgoing.push(update);
    }
    return outgoing.length > countBefore;
  }
}
