import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { GatewayClient } from '../../services/cli/pipeline/gateway-client.js';
import { Secret } from '../../shared/connection/secret.js';
import { observation, terms } from '../support/loans.js';

/** A stand-in for a gateway, which gives these answers in turn and then repeats the last. */
async function gatewayAnswering(...answers) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = request.method === 'POST' ? await json(request) : undefined;
    requests.push({ authorization: request.headers.authorization, body });
    const [status, answer] = [[200, { ok: true }], ...answers][requests.length - 1] ?? answers.at(-1);
    response.writeHead(status, { 'retry-after': '0' }).end(JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const client = await GatewayClient.reach(`http://127.0.0.1:${server.address().port}`, new Secret('token'));
  return { client, requests };
}

const BUSY = [429, { code: 'busy', error: 'Busy.' }];

test('a request that a busy gateway turns away is sent again, and the first carries no token', async () => {
  const { client, requests } = await gatewayAnswering(BUSY, BUSY, [200, { accepted: 1 }]);
  expect(await client.request('/api/quotes', { quotes: [] })).toEqual({ accepted: 1 });
  const again = { authorization: 'Bearer token', body: { quotes: [] } };
  expect(requests).toEqual([{}, again, again, again]);
});

test.each([
  [[400, { code: 'model', error: 'Invalid.' }], 'model', 'Invalid.'],
  [[409, { code: 'market', error: 'No curve.' }], 'market', 'No curve.'],
  [[403, { code: 'forbidden', error: 'Read only.' }], 'usage', 'Read only.'],
  [[500, { code: 'internal', error: 'Failed.' }], 'unavailable', 'Failed.'],
  [BUSY, 'unavailable', 'Busy.'],
  [[502, { message: 'Bad gateway' }], 'unavailable', 'status 502, from some other server'],
])('the answer %j is an error of the kind %s', async (answer, code, message) => {
  const { client } = await gatewayAnswering(answer);
  await expect(client.request('/api/models')).rejects.toMatchObject({
    code,
    message: expect.stringContaining(message),
  });
});

test('a large batch is sent in parts, whole and in order', async () => {
  const { client, requests } = await gatewayAnswering([200, { rejections: [] }]);
  const ids = Array.from({ length: 12_000 }, (_, i) => `L${i}`);
  await client.feed({
    observations: [observation('mortgage30', '2020-01-02', 4)],
    loanEvents: ids.map((loanId) => ({ loanId, revision: 1, terms: terms(), report: null })),
    rejections: [],
  });
  const bodies = requests.slice(1).map(({ body }) => body);
  expect(bodies.length).toBeGreaterThan(1);
  expect(bodies.flatMap(({ observations }) => observations)).toEqual(bodies[0].observations.slice(0, 1));
  expect(bodies.flatMap(({ loanEvents }) => loanEvents.map(({ loanId }) => loanId))).toEqual(ids);
});
