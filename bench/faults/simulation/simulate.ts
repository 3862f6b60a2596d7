import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { TOPICS } from '../../../shared/messaging/topics.js';
import { expectedOf, violations } from '../invariant.js';
import { faultsOf, PARTITIONS, play, replayWithRegistry, ROLES } from '../schedule.js';
import { type Delivery, streamOf } from '../stream.js';
import { SIMULATED_FAULTS, SimulatedCluster } from './cluster.js';
import { BATCH_REQUEST } from './desk.js';

const SETTLING_MS = 15_000;

export interface Outcome {
  problems: string[];
  /** Of every price's version and time. Two runs of one seed give the same. */
  trace: string;
}

/** Lets the stream settle, and adds to the cluster's problems how it then differs from a batch run on `sent`. */
export async function check(cluster: SimulatedCluster, sent: readonly Delivery[]): Promise<void> {
  const { records, redis, operator, problems } = cluster;
  if (problems.length > 0) return;
  await sleep(SETTLING_MS);
  if ((await replayWithRegistry(records.bus)) > 0) await sleep(SETTLING_MS);
  problems.push(
    ...(await violations(await expectedOf(sent, BATCH_REQUEST), records, redis.connect(operator))),
  );
}

/** Runs a story in virtual time, on a cluster that begins with one process of each kind. */
export function withCluster(
  seed: number,
  story: (cluster: SimulatedCluster) => Promise<void>,
): Promise<Outcome> {
  const cluster = new SimulatedCluster(seed);
  return cluster.time.run(cluster.operator.actor, async () => {
    await cluster.records.prepare(PARTITIONS);
    for (const role of ROLES) cluster.start(role);
    await story(cluster);
    const trace = createHash('sha256');
    for await (const received of cluster.records.readAll(TOPICS.poolPrices))
      for (const { value } of received)
        trace.update(`${value.version} ${value.publishedAtMs} ${value.price};`);
    return { problems: cluster.problems, trace: trace.digest('hex') };
  });
}

/** One schedule. The seed decides the stream, the faults and every delay. */
export function simulate(seed: number): Promise<Outcome> {
  const stream = streamOf(seed);
  return withCluster(seed, async (cluster) => {
    // Later input would paper over most damage, so the invariant is checked all along the way.
    await play(seed, stream, faultsOf(seed, SIMULATED_FAULTS), cluster, (sent) => check(cluster, sent));
    await check(cluster, stream);
    cluster.broker.compact(0);
    cluster.redis.flush();
    await check(cluster, stream);
  });
}
