import { expect, test } from 'vitest';
import { toFeedDocument } from '../../shared/messaging/records/feed-document.js';
import { curve, observation } from '../pipeline/fixtures.js';
import { loneGateway } from './harness.js';

test('a market with no rate and curve of one month still shows the values held back', async () => {
  const { get, post } = await loneGateway();
  const observations = [
    observation('mortgage30', '1985-01-04', 13),
    observation('mortgage30', '1985-01-11', 1.3),
    ...curve('1990-01-15', 8),
  ];
  await post('/api/feed', toFeedDocument({ loanEvents: [], observations, rejections: [] }));
  expect((await get('/api/market')).held).toMatchObject([{ value: 1.3 }]);
  expect(await get('/api/status')).toMatchObject({ market: null, held: [{ value: 1.3 }] });
});
