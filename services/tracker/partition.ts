import type { Assignment, Batch, BusRecord, OutgoingRecord } from '../../shared/messaging/bus.js';
import { partitionOf } from '../../shared/messaging/partitioner.js';
import type { DeadLetter } from '../../shared/messaging/records/dead-letter.js';
import { contentOf, type LoanStateUpdate } from '../../shared/messaging/records/loan-state.js';
import type { RecordBus } from '../../shared/messaging/records/record-bus.js';
import { Turns } from '../../shared/messaging/service.js';
import { RESEND_HEADER, TOPICS } from '../../shared/messaging/topics.js';
import type { LoanEvent } from '../../shared/mortgage/loan.js';
import { addEvent } from '../../shared/mortgage/record.js';
import { MAX_LOCAL_KEY_BYTES, type PartitionStore } from '../../shared/storage/local-store.js';
import { type Basis, EVERY_LOAN, type Reach, reachOf } from './basis.js';
import { decodeLoan, encodeLoan, type StoredLoan } from './stored-loan.js';

/** Holds the signature of the basis that every published state rests on, and is absent while they may differ. No loan id is empty. */
const SIGNATURE_KEY = '';

/** Events wait for at most this many loans of a sweep. */
const SWEEP_STEP_LOANS = 1000;

export interface TrackerOutlet {
  records: RecordBus;
  partitionCount: number;
  count(what: 'recomputed' | 'published' | 'rerouted', loans: number): void;
}

interface Change {
  loan: StoredLoan;
  eventTimeMs: number;
  /** What was last published is not known for sure, so nothing is left out for being unchanged. */
  inDoubt: boolean;
}

interface Sweep {
  reach: Reach;
  inDoubt: boolean;
  unvisited: Iterator<[string, Buffer]>;
  /** The step in hand, kept until it has been published. */
  loanIds: string[];
}

const isResendRequest = (record: BusRecord): boolean =>
  record.value === null && RESEND_HEADER in record.headers;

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
      const { changes } = await this.absorb(batch);
      await store.write([...entriesOf(changes), [SIGNATURE_KEY, null]], batch.nextOffset);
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
      const { records } = this.outlet;
      const { changes, letters, misplaced } = await this.absorb(batch);
      try {
        await Promise.all([
          this.publish(changes),
          records.setAside(letters),
          records.publish(TOPICS.loanEvents, misplaced),
        ]);
        await this.store.write(entriesOf(changes), batch.nextOffset);
      } catch (error) {
        this.doubtUntilOffset = Math.max(this.doubtUntilOffset, batch.nextOffset);
        throw error;
      }
      this.outlet.count('rerouted', misplaced.length);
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
          inDoubt: sweep.inDoubt,
        }))
        .filter(({ loan }) => sweep.reach(loan.record));
      const entries: Entry[] = entriesOf(await this.publish(changes));
      const isLast = sweep.loanIds.length < SWEEP_STEP_LOANS;
      if (isLast) entries.push([SIGNATURE_KEY, Buffer.from(this.basis.signature)]);
      if (entries.length > 0) await store.write(entries, store.nextOffset);
      sweep.loanIds = [];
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
    this.sweep = { reach: reach ?? EVERY_LOAN, inDoubt, unvisited, loanIds: [] };
  }

  private async absorb(
    batch: Batch,
  ): Promise<{ changes: Change[]; letters: DeadLetter[]; misplaced: LoanEvent[] }> {
    const requests = batch.records.filter(isResendRequest);
    const events =
      requests.length === 0 ? batch.records : batch.records.filter((each) => !isResendRequest(each));
    const { received, letters } = await this.outlet.records.decode(TOPICS.loanEvents, {
      ...batch,
      records: events,
    });
    const loans = new Map<string, StoredLoan>();
    const changes = new Map<string, Change>();
    const misplaced: LoanEvent[] = [];

    const load = (loanId: string): StoredLoan => {
      let loan = loans.get(loanId);
      if (!loan) loans.set(loanId, (loan = decodeLoan(loanId, this.store.get(loanId))));
      return loan;
    };
    const noteChange = (loan: StoredLoan, offset: number, eventTimeMs: number, inDoubt: boolean): void => {
      loan.eventOffset = Math.max(loan.eventOffset, offset);
      const earlier = changes.get(loan.record.loanId);
      if (earlier) earlier.inDoubt ||= inDoubt;
      else changes.set(loan.record.loanId, { loan, eventTimeMs, inDoubt });
    };

    for (const { value: event, offset, timestampMs } of received) {
      if (
        !loans.has(event.loanId) &&
        partitionOf(event.loanId, this.outlet.partitionCount) !== this.partition
      ) {
        misplaced.push(event);
        continue;
      }
      const loan = load(event.loanId);
      if (!addEvent(loan.record, event)) continue;
      for (const poolId of [event.terms?.poolId, event.report?.poolId])
        if (poolId && !loan.pools.includes(poolId)) loan.pools.push(poolId);
      noteChange(loan, offset, plausibleTime(timestampMs), offset < this.doubtUntilOffset);
    }
    for (const { key, offset } of requests) {
      const loan = key?.length && key.length <= MAX_LOCAL_KEY_BYTES / 3 ? load(key.toString()) : null;
      if (loan?.record.terms) noteChange(loan, offset, 0, true);
    }
    return { changes: [...changes.values()], letters, misplaced };
  }

  /** Sends each loan's state if it differs from the last sent, and answers the changes for which it did. */
  private async publish(changes: readonly Change[]): Promise<Change[]> {
    const outgoing: OutgoingRecord[] = [];
    const published = changes.filter((change) => this.collectUpdates(change, outgoing));
    if (outgoing.length > 0) await this.outlet.records.bus.send(TOPICS.loanStates.name, outgoing);
    this.outlet.count('recomputed', changes.length);
    this.outlet.count('published', outgoing.length);
    return published;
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

type Entry = readonly [key: string, value: Buffer | null];

const entriesOf = (changes: readonly Change[]): Entry[] =>
  changes.map(({ loan }) => [loan.record.loanId, encodeLoan(loan)]);

/** A producer may stamp a record with anything, and a long that avsc cannot write would stop the partition. */
const plausibleTime = (timestampMs: number): number =>
  timestampMs > 0 && timestampMs < 2 ** 51 ? timestampMs : 0;
