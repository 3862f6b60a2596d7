// One schedule against separate `woodhead` processes, on a real Kafka and Redis.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isUnavailable, persist } from '../../../shared/connection/waiting.js';
import type { RecordBus } from '../../../shared/messaging/records/record-bus.js';
import { Random } from '../../../shared/rates/random.js';
import type { LiveStore } from '../../../shared/storage/live-store.js';
import { expectedOf, missingLetters, VersionWatch, violations } from '../invariant.js';
import {
  type Deployment,
  type Fault,
  PARTITIONS,
  PATHS,
  play,
  replayWithRegistry,
  type Role,
  ROLES,
  sendToBus,
  SESSION_MS,
  SETTLING_LIMIT_MS,
  untilNone,
} from '../schedule.js';
import { type Delivery, oneOf, streamOf } from '../stream.js';
import { flush, type Servers, withFolder, withStores } from './servers.js';
import { ServiceProcess } from './service.js';

export const KAFKA_FAULTS = [
  ...(['kill', 'kill', 'kill-and-wipe', 'terminate', 'pause', 'pause', 'scale', 'scale'] as const),
  ...(['broker-restart', 'redis-down', 'redis-flush'] as const),
];
type Kind = (typeof KAFKA_FAULTS)[number];

/** A server was out of reach as the process started. */
const UNAVAILABLE_EXIT_CODE = 6;
/** A kill or a pause follows the next send by up to this long, so as to fall within its batch. */
const LONGEST_AIM_MS = 30;

interface Member {
  role: Role;
  folder: string;
  process: ServiceProcess;
  /** Its end, when it comes, is no surprise. */
  isDoomed?: boolean;
  isPaused?: boolean;
}

class Fleet implements Deployment<Kind> {
  readonly problems: string[] = [];
  private readonly members = new Set<Member>();
  private readonly underWay: Promise<unknown>[] = [];
  private readonly aimed: (() => void)[] = [];
  private foldersEver = 0;

  constructor(
    private readonly servers: Servers,
    private readonly env: Record<string, string>,
    private readonly records: RecordBus,
    private readonly random: Random,
  ) {}

  start(role: Role, folder = join(this.env.WOODHEAD_STATE_DIR, String(this.foldersEver++))): Member {
    const args = role === 'pricer' ? [role, '--paths', String(PATHS), '--threads', '1'] : [role];
    const member: Member = {
      role,
      folder,
      process: new ServiceProcess(args, { ...this.env, WOODHEAD_STATE_DIR: folder }),
    };
    this.members.add(member);
    void member.process.exited.then((code) => {
      if (!this.members.delete(member) || member.isDoomed) return;
      if (code === UNAVAILABLE_EXIT_CODE) this.start(role, folder);
      else {
        const how = member.process.child.signalCode ?? `code ${code}`;
        this.problems.push(`a ${role} ended with ${how}: ${member.process.output}`);
      }
    });
    return member;
  }

  async send(delivery: Delivery): Promise<void> {
    await sendToBus(this.records, delivery);
    if (this.aimed.length > 0) await sleep(this.random.below(LONGEST_AIM_MS));
    for (const strike of this.aimed.splice(0)) strike();
  }

  async strike({ kind, role }: Fault<Kind>): Promise<void> {
    const { kafka, redis } = this.servers;
    const victim = oneOf(this.random, this.running(role));
    // A process that has not yet taken its partitions on has nothing to lose.
    await Promise.race([victim.process.ready(), sleep(5 * SESSION_MS, null, { ref: false })]);
    const strikes: Record<Kind, () => unknown> = {
      kill: () => this.aimed.push(() => this.kill(victim, false)),
      'kill-and-wipe': () => this.aimed.push(() => this.kill(victim, true)),
      terminate: () => (this.retire(victim), this.start(role)),
      pause: () => this.pause(victim),
      scale: () => (['tracker', 'pricer'] as const).forEach((each) => this.scale(each)),
      'broker-restart': () => kafka.stop('SIGKILL').then(() => this.underWay.push(kafka.start())),
      'redis-down': () => redis.stop('SIGKILL'),
      'redis-flush': () => redis.start().then(() => flush(redis)),
    };
    await strikes[kind]();
  }

  async heal(): Promise<void> {
    for (const member of this.members) {
      member.process.child.kill('SIGCONT');
      member.isPaused = false;
    }
    await Promise.all([this.servers.redis.start(), ...this.underWay.splice(0)]);
  }

  /** Every process must end well on SIGTERM. */
  async stop(): Promise<void> {
    for (const member of this.members) this.retire(member);
    await Promise.all(this.underWay);
  }

  async abandon(): Promise<void> {
    const members = [...this.members];
    this.members.clear();
    await Promise.all(members.map(({ process }) => process.stop('SIGKILL')));
  }

  private running(role: Role): Member[] {
    return [...this.members].filter((member) => member.role === role && !member.isDoomed && !member.isPaused);
  }

  private kill(member: Member, losesState: boolean): void {
    member.isDoomed = true;
    member.process.child.kill('SIGKILL');
    if (losesState) rmSync(member.folder, { recursive: true, force: true, maxRetries: 3 });
    this.start(member.role, member.folder);
  }

  private async pause(member: Member): Promise<void> {
    member.isPaused = true;
    // Its partitions need somewhere to go.
    const successor = this.running(member.role)[0] ?? this.start(member.role);
    await Promise.race([successor.process.ready(), sleep(5 * SESSION_MS, null, { ref: false })]);
    this.aimed.push(() => member.process.child.kill('SIGSTOP'));
  }

  private retire(member: Member): void {
    member.isDoomed = true;
    const { process } = member;
    // Until it has started it has no handler for the signal, and nothing to save.
    const ending = process.url ? process.terminate() : process.stop('SIGKILL').then(() => []);
    this.underWay.push(ending.then((problems) => this.problems.push(...problems)));
  }

  /** From one to three, and from more to one fewer. */
  private scale(role: Role): void {
    const running = this.running(role);
    if (running.length > 2) return this.retire(oneOf(this.random, running));
    for (let count = running.length; count < 3; count++) this.start(role);
  }
}

/** Two readers: one hears of each change, and one asks again and again. Answers how to stop the second. */
async function watchVersions(live: LiveStore, problems: string[]): Promise<() => void> {
  await live.subscribe({ onChange: new VersionWatch(problems).see, onReload: () => {} });
  const [{ see }, stopping] = [new VersionWatch(problems), new AbortController()];
  void (async () => {
    for (; !stopping.signal.aborted; await sleep(100))
      for (const kind of ['price', 'book']) (await live.list(kind).catch(() => [])).forEach(see);
  })();
  return () => stopping.abort();
}

/** Answers what went wrong. The seed gives the stream and the faults; the timing is the machine's. */
export async function runOnKafka(
  servers: Servers,
  seed: number,
  faults: readonly Fault<Kind>[],
): Promise<string[]> {
  const stream = streamOf(seed);
  const expected = await expectedOf(stream, { options: { paths: PATHS } });
  return withFolder((folder) => {
    const env = {
      ...servers.env,
      WOODHEAD_PREFIX: `faults-${seed}`,
      WOODHEAD_PARTITIONS: String(PARTITIONS),
      WOODHEAD_STATE_DIR: folder,
      WOODHEAD_ALERT_HOLD_SECONDS: '1',
      KAFKA_SESSION_TIMEOUT_MS: String(SESSION_MS),
    };
    return withStores(env, async (records, live) => {
      const fleet = new Fleet(servers, env, records, new Random(seed, 4));
      const stopWatching = await watchVersions(live, fleet.problems);
      const settled = () => untilNone(() => violations(expected, records, live), SETTLING_LIMIT_MS);
      try {
        await Promise.all(ROLES.map((role) => fleet.start(role).process.ready()));
        await play(seed, stream, faults, fleet);
        await untilNone(() => missingLetters(records, expected.badRecords), SETTLING_LIMIT_MS);
        await persist(() => replayWithRegistry(records.bus), { isPassing: isUnavailable });
        let problems = await settled();
        if (problems.length === 0) {
          flush(servers.redis);
          problems = await settled();
        }
        await fleet.stop();
        return [...fleet.problems, ...problems];
      } finally {
        stopWatching();
        await fleet.abandon();
      }
    });
  });
}
