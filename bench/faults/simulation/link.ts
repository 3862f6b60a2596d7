import { setTimeout as sleep } from 'node:timers/promises';
import { WoodheadError } from '../../../shared/errors.js';
import type { Random } from '../../../shared/rates/random.js';
import type { Actor } from './time.js';

/** Something that can be out of reach. */
export interface Server {
  isDown: boolean;
}

interface Trap {
  counts: 'call' | 'write';
  left: number;
  spring(): void;
}

/** One process's way to everything outside it. Each trip takes a seeded time, and a fault can lie in wait on one. */
export class Link {
  trap: Trap | null = null;

  constructor(
    readonly actor: Actor,
    readonly random: Random,
  ) {}

  async travel(kind: Trap['counts'] = 'call'): Promise<void> {
    const { random, trap } = this;
    if (trap && (trap.counts === 'call' || kind === 'write') && trap.left-- === 0) this.spring();
    await sleep(random.uniform() * (random.below(40) === 0 ? 300 : 4));
  }

  async reach(server: Server, kind?: Trap['counts']): Promise<void> {
    await this.travel(kind);
    if (server.isDown) throw new WoodheadError('unavailable', 'A simulated server is out of reach.');
  }

  /** The answer travels too, so a write can take effect and still fail. */
  async ask<Answer>(server: Server, work: () => Answer, kind?: Trap['counts']): Promise<Answer> {
    await this.reach(server, kind);
    const answer = work();
    await this.reach(server);
    return answer;
  }

  async outlast(server: Server): Promise<void> {
    for (await this.travel(); server.isDown;) await sleep(250);
  }

  spring(): void {
    const { trap } = this;
    this.trap = null;
    trap?.spring();
  }
}
