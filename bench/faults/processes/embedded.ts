// One schedule against `woodhead serve` on its own data folder.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, WoodheadError } from '../../../shared/errors.js';
import { toFeedDocument } from '../../../shared/messaging/records/feed-document.js';
import type { PoolPrice } from '../../../shared/messaging/records/pool-price.js';
import { Random } from '../../../shared/rates/random.js';
import { type Expected, expectedOf, missingLetters, VersionWatch, violations } from '../invariant.js';
import {
  type Deployment,
  type Fault,
  PARTITIONS,
  PATHS,
  play,
  replayWithRegistry,
  sendToBus,
  SETTLING_LIMIT_MS,
  untilNone,
} from '../schedule.js';
import { type BadRecord, type Delivery, streamOf } from '../stream.js';
import { withFolder, withStores } from './servers.js';
import { ServiceProcess } from './service.js';

export const EMBEDDED_FAULTS = ['kill', 'kill', 'full-disk', 'second-process', 'restore-backup'] as const;
type Kind = (typeof EMBEDDED_FAULTS)[number];

const FULL_DISK_MS = 2000;
const LONGEST_AIM_MS = 100;

class Serving implements Deployment<Kind> {
  readonly problems: string[] = [];
  readonly watch = new VersionWatch(this.problems);
  process: ServiceProcess;
  /** The gateway takes no raw bytes, so these go into the folder when it is next free. */
  private readonly badRecords: BadRecord[] = [];
  private isAimedAt = false;
  private freeingSpace: Promise<void> | undefined;

  constructor(
    readonly env: Record<string, string>,
    private readonly random: Random,
  ) {
    this.process = this.serve();
  }

  async send(delivery: Delivery): Promise<void> {
    const { loanEvents = [], observations = [], modelChanges = [], positions, badRecords = [] } = delivery;
    await this.ask('/api/feed', toFeedDocument({ loanEvents, observations, rejections: [] }));
    if (positions) await this.ask('/api/positions', { positions });
    for (const { action, role, model } of modelChanges)
      await (action === 'publish'
        ? this.ask('/api/models', { model, role })
        : this.ask('/api/models/rollback', {}));
    this.badRecords.push(...badRecords);
    const { pools } = await this.ask<{ pools: PoolPrice[] }>('/api/pools');
    for (const { poolId, version } of pools) this.watch.see({ kind: 'price', id: poolId, version });
    if (!this.isAimedAt) return;
    this.isAimedAt = false;
    await sleep(this.random.below(LONGEST_AIM_MS));
    await this.restart('SIGKILL');
  }

  async strike({ kind }: Fault<Kind>): Promise<void> {
    await this.heal();
    const strikes: Record<Kind, () => unknown> = {
      kill: () => (this.isAimedAt = true),
      'full-disk': () => this.fillDisk(),
      'second-process': () => this.startSecond(),
      'restore-backup': () => this.restart('SIGTERM', () => this.restoreFromBackup()),
    };
    await strikes[kind]();
  }

  async heal(): Promise<void> {
    await this.freeingSpace;
  }

  async restart(signal: 'SIGTERM' | 'SIGKILL', meanwhile?: () => Promise<unknown> | void): Promise<void> {
    if (signal === 'SIGTERM') this.problems.push(...(await this.process.terminate()));
    else await this.process.stop(signal);
    await withStores(this.env, (records) => sendToBus(records, { badRecords: this.badRecords.splice(0) }));
    await meanwhile?.();
    this.process = await this.serve().ready();
  }

  async ask<Answer>(path: string, document?: unknown): Promise<Answer> {
    const { url, isRunning, output } = this.process;
    if (!isRunning) throw new Error(`woodhead serve has ended: ${output}`);
    const post = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(document),
    };
    const response = await fetch(url + path, document ? post : {}).catch((error) => {
      throw new WoodheadError('unavailable', messageOf(error));
    });
    if (response.ok) return (await response.json()) as Answer;
    throw new WoodheadError(
      response.status === 503 ? 'unavailable' : 'input',
      `${path}: ${await response.text()}`,
    );
  }

  private serve(): ServiceProcess {
    return new ServiceProcess(['serve', '--paths', String(PATHS), '--threads', '1'], this.env);
  }

  /** A limit on file size fails a write as a full disk does, and needs no privilege to set or lift. */
  private fillDisk(): void {
    const { process } = this;
    const limit = (bytes: string) =>
      execFileSync('prlimit', [`--pid=${process.child.pid}`, `--fsize=${bytes}:`]);
    limit('0');
    this.freeingSpace = sleep(FULL_DISK_MS).then(() => void (process.isRunning && limit('unlimited')));
  }

  private async startSecond(): Promise<void> {
    const second = await this.serve().ready();
    await second.stop('SIGKILL');
    if (!second.output.includes('is in use by another Woodhead process'))
      this.problems.push(`a second process on the folder was not refused: ${second.output}`);
  }

  /** As docs/operations.md says: only bus/ is saved, and it is put into an empty data folder. */
  private restoreFromBackup(): void {
    const folder = this.env.WOODHEAD_STATE_DIR;
    cpSync(join(folder, 'bus'), `${folder}.backup`, { recursive: true });
    rmSync(folder, { recursive: true });
    cpSync(`${folder}.backup`, join(folder, 'bus'), { recursive: true });
  }
}

/** The folder cannot be read while it is served, so each look is a restart, a little later than the last. */
async function problemsWhenStopped(
  serving: Serving,
  look: Parameters<typeof withStores<string[]>>[1],
): Promise<string[]> {
  let waitMs = 0;
  return untilNone(async () => {
    let problems: string[] = [];
    await sleep((waitMs += 3000));
    await serving.restart('SIGTERM', async () => (problems = await withStores(serving.env, look)));
    return problems;
  }, SETTLING_LIMIT_MS);
}

async function settledProblems(serving: Serving, expected: Expected): Promise<string[]> {
  await problemsWhenStopped(serving, async (records) => {
    await replayWithRegistry(records.bus);
    return missingLetters(records, expected.badRecords);
  });
  return problemsWhenStopped(serving, (records, live) => violations(expected, records, live));
}

/** Answers what went wrong. The seed gives the stream and the faults; the timing is the machine's. */
export async function runEmbedded(seed: number, faults: readonly Fault<Kind>[]): Promise<string[]> {
  const stream = streamOf(seed);
  const expected = await expectedOf(stream, { options: { paths: PATHS } });
  return withFolder(async (folder) => {
    const env = {
      WOODHEAD_STATE_DIR: join(folder, 'data'),
      WOODHEAD_PARTITIONS: String(PARTITIONS),
      WOODHEAD_ALERT_HOLD_SECONDS: '1',
    };
    const serving = new Serving(env, new Random(seed, 4));
    try {
      await serving.process.ready();
      await play(seed, stream, faults, serving);
      const problems = await settledProblems(serving, expected);
      return [...serving.problems, ...problems];
    } finally {
      await serving.process.stop('SIGKILL');
    }
  });
}
