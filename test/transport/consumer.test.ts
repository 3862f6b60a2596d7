import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { Consumer } from '../../shared/messaging/consumer.js';
import { eventually } from './fixtures.js';

/** A consumer that has handled offsets 0 to 4 of one partition, on a server whose rebalances the test stages. */
async function consumerAtFive() {
  const events = [];
  let committed = 0;
  let share;
  const membership = {
    join: async () => ({ partitions: [0], isUnbroken: true, ended: (share = new AbortController()).signal }),
    confirm: async () => {},
    commit: (_, offset) => events.push(`commit ${offset}`),
    leave: async () => {},
  };
  const batch = { partition: 0, records: [{}], nextOffset: 5, endOffset: 5 };
  const server = {
    membership: () => membership,
    committedOffsets: async () => [committed],
    offsets: async () => [5],
    openReader: (_, signal) => ({
      fetch: async (positions) => (positions.get(0) < 5 ? [batch] : once(signal, 'abort').then(() => [])),
    }),
  };
  const consumer = new Consumer(
    { server, group: 'g', topic: 't' },
    {
      onAssigned: ({ committedOffset }) => void events.push(`assigned at ${committedOffset}`),
      onRevoked: () => void events.push('revoked'),
      onBatch() {},
    },
  );
  onTestFinished(() => consumer.stop());
  await eventually(() => expect(events).toEqual(['assigned at 0', 'commit 5']));
  events.length = 0;
  const rebalance = (committedOffset) => {
    committed = committedOffset;
    share.abort();
  };
  return { events, rebalance };
}

test('a commit that an outage lost is made again after rejoining, with no restore', async () => {
  const { events, rebalance } = await consumerAtFive();
  rebalance(0);
  await eventually(() => expect(events).toEqual(['commit 5']));
});

test('a partition that another member advanced between two rebalances is restored', async () => {
  const { events, rebalance } = await consumerAtFive();
  rebalance(9);
  await eventually(() => expect(events).toEqual(['revoked', 'assigned at 9']));
});
