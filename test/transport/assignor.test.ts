import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assignPartitions } from '../../shared/messaging/assignor.js';
import { ascending, upTo } from './fixtures.js';

test('every partition has one owner, and shares differ by at most one, whatever members claim', () => {
  const helds = fc.array(fc.uniqueArray(fc.nat(20)), { minLength: 1, maxLength: 8 });
  fc.assert(
    fc.property(helds, fc.integer({ min: 1, max: 16 }), (claims, count) => {
      const members = claims.map((held, at) => ({ memberId: `m${at}`, held }));
      const shares = [...assignPartitions(members, count).values()];
      const sizes = shares.map((share) => share.length);
      expect(ascending(shares.flat())).toEqual(upTo(count));
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    }),
    { seed: 1 },
  );
});

test('a newcomer takes only what evens the shares', () => {
  const claims = [
    { memberId: 'new', held: [] },
    { memberId: 'a', held: [0, 2, 4, 6] },
    { memberId: 'b', held: [1, 3, 5] },
  ];
  expect(Object.fromEntries(assignPartitions(claims, 7))).toEqual({ a: [0, 2, 4], b: [1, 3], new: [5, 6] });
});
