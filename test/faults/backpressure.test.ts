import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { check, withCluster } from '../../bench/faults/simulation/simulate.js';
import { made, marketThrough, reported } from '../pipeline/fixtures.js';

const REPORTS = 20;

test.each([
  ['tracker', 'loan-events', (cluster) => cluster.running('tracker')[0].disk],
  ['publisher', 'pool-prices', (cluster) => cluster.redis],
])('a %s that cannot write leaves its backlog in %s, and catches up later', async (_, topic, storeOf) => {
  const { problems } = await withCluster(1, async (cluster) => {
    const sent = [{ observations: marketThrough('2019-06'), loanEvents: [made('L1')] }];
    await cluster.send(sent[0]);
    await check(cluster, sent);
    storeOf(cluster).isDown = true;
    for (let revision = 1; revision <= REPORTS; revision++) {
      sent.push({ loanEvents: [reported('L1', '2019-06', { currentBalance: 1e5 + revision }, revision)] });
      await cluster.send(sent.at(-1));
      await sleep(500);
    }
    const group = topic === 'loan-events' ? 'tracker' : `publisher-${topic}`;
    expect(Math.max(...(await cluster.records.bus.lag(group, topic)))).toBe(REPORTS);
    await cluster.heal();
    await check(cluster, sent);
  });
  expect(problems).toEqual([]);
});
