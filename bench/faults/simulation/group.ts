import { Bell } from '../../../shared/connection/waiting.js';
import { assignPartitions } from '../../../shared/messaging/assignor.js';
import { COMMIT_DELAY_MS, type Membership } from '../../../shared/messaging/log-server.js';
import type { Link, Server } from './link.js';
import type { Actor } from './time.js';

const HEARTBEAT_MS = 1000;

interface Member {
  memberId: string;
  link: Link;
  held: readonly number[];
  /** Null while it waits for the others to join. */
  partitions: number[] | null;
  share: AbortController;
}

/** A consumer group as Kafka keeps it. A member hears of a rebalance, or of its own expiry, only at a heartbeat. */
export class SimulatedGroup {
  readonly offsets: number[];
  private readonly members = new Set<Member>();
  private readonly rebalanced = new Bell();
  private membersEver = 0;

  constructor(
    private readonly broker: Server,
    partitionCount: number,
  ) {
    this.offsets = new Array<number>(partitionCount).fill(0);
  }

  membership(link: Link): Membership {
    const memberId = String(this.membersEver++);
    const member: Member = { memberId, link, held: [], partitions: null, share: new AbortController() };
    const unsaved = new Map<number, number>();
    const save = () => {
      if (this.members.has(member) && !this.broker.isDown)
        for (const [partition, offset] of unsaved) this.offsets[partition] = offset;
      if (this.broker.isDown) link.actor.after(HEARTBEAT_MS, save);
      else unsaved.clear();
    };
    return {
      join: async (held, stopped) => {
        await link.outlast(this.broker);
        save();
        return this.join(member, held, stopped);
      },
      confirm: async () => void (this.members.has(member) || member.share.abort()),
      commit: (partition, nextOffset) => {
        if (unsaved.size === 0) link.actor.after(COMMIT_DELAY_MS, save);
        unsaved.set(partition, nextOffset);
      },
      leave: async () => {
        await link.outlast(this.broker);
        save();
        this.remove(member);
      },
    };
  }

  expire(actor: Actor): void {
    for (const member of this.members) if (member.link.actor === actor) this.remove(member);
  }

  private async join(member: Member, held: readonly number[], stopped: AbortSignal) {
    const isUnbroken = this.members.has(member);
    const share = new AbortController();
    this.members.add(Object.assign(member, { held, partitions: null, share }));
    this.rebalance();
    while (!member.partitions) {
      stopped.throwIfAborted();
      await this.rebalanced.next(stopped);
    }
    await member.link.travel();
    return { partitions: member.partitions, isUnbroken, ended: share.signal };
  }

  private remove(member: Member): void {
    if (!this.members.delete(member)) return;
    member.partitions ??= [];
    tellToRejoin(member);
    this.rebalance();
  }

  private rebalance(): void {
    const members = [...this.members];
    const working = members.filter(({ partitions }) => partitions);
    working.forEach(tellToRejoin);
    if (working.length === 0) {
      const shares = assignPartitions(members, this.offsets.length);
      for (const member of members) member.partitions = shares.get(member.memberId) ?? [];
    }
    this.rebalanced.ring();
  }
}

/** In two steps, so that a paused member runs on for a while after it wakes. */
function tellToRejoin({ link: { actor, random }, share }: Member): void {
  actor.after(0, () => actor.after(random.below(HEARTBEAT_MS), () => share.abort()));
}
