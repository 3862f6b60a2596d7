import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

const KEY = Buffer.from('an invented key for tests');

/** A webhook receiver on the loopback address. It answers with `statuses` in turn, and then with 200. */
export async function startReceiver(...statuses) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const [body, { headers }] = [await text(request), request];
    const signed = [headers['webhook-id'], headers['webhook-timestamp'], body].join('.');
    const isSigned =
      headers['webhook-signature'] === `v1,${createHmac('sha256', KEY).update(signed).digest('base64')}`;
    const status = statuses.shift() ?? 200;
    requests.push({
      ...JSON.parse(body || '{}'),
      id: headers['webhook-id'],
      path: request.url,
      isSigned,
      status,
    });
    response.writeHead(status, { location: '/elsewhere' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/hook`;
  return {
    requests,
    statuses,
    env: { WOODHEAD_WEBHOOK_URL: url, WOODHEAD_WEBHOOK_SECRET: `whsec_${KEY.toString('base64')}` },
  };
}
