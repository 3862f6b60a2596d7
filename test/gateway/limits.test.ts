import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { RateLimit } from '../../services/gateway/http/rate-limit.js';
import { WorkQueue } from '../../services/gateway/work-queue.js';
import { WoodheadError } from '../../shared/errors.js';
import { bearer, eventually, listen, loneGateway, READ_TOKEN, TOKENS } from './harness.js';

const refusal = (status, code, error) => ({ status, body: { code, error: expect.stringMatching(error) } });

async function socketTo({ url }) {
  const socket = connect(new URL(url).port, '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return socket;
}

async function answerOn(socket) {
  const [head, body] = Buffer.concat(await socket.toArray())
    .toString()
    .split('\r\n\r\n');
  return { status: Number(head.split(' ')[1]), body: JSON.parse(body) };
}

describe('a mistaken request', () => {
  test('is told the place and the cause', async () => {
    const { call } = await loneGateway();
    const json = { 'content-type': 'application/json' };
    const cases = [
      ['GET', '/api/pools/A/loans?limit=1001', {}, refusal(400, 'usage', /^The query, limit: .*1000/)],
      ['GET', '/api/pools/A/loans?sortBy=state', {}, refusal(400, 'usage', /sortBy/)],
      ['GET', '/api/events?kinds=prices', {}, refusal(400, 'usage', /kinds.*"price"/)],
      ['GET', '/api/pools/%E0', {}, refusal(400, 'usage', /Percent-encode/)],
      ['GET', `/api/pools/${'x'.repeat(3000)}`, {}, refusal(404, 'not-found', /no priced pool/)],
      ['GET', `/api/pools/${'x'.repeat(20_000)}`, {}, refusal(413, 'too-large', /16 KiB/)],
      ['DELETE', '/api/pools', {}, refusal(404, 'not-found', /openapi/)],
      ['POST', '/api/feed', { headers: json, body: '{' }, refusal(400, 'usage', /not valid JSON/)],
      [
        'POST',
        '/api/feed',
        { headers: { 'content-type': 'text/plain' }, body: '{}' },
        refusal(415, 'unsupported-type', /JSON/),
      ],
      ['POST', '/api/models', { body: { model: { name: 'x' } } }, refusal(400, 'model', /^The model/)],
      [
        'POST',
        '/api/pools/A/what-if',
        { body: { rateShiftBp: '5' } },
        refusal(400, 'usage', /^The body, rateShiftBp/),
      ],
      [
        'PATCH',
        '/api/pools/A/settings',
        { body: { severityPercent: 101 } },
        refusal(400, 'usage', /severityPercent/),
      ],
      ['GET', '/api/pools/A/loans', {}, refusal(409, 'market', /no mortgage rate/)],
    ];
    for (const [method, path, options, expected] of cases)
      expect(await call(method, path, options), path.slice(0, 50)).toMatchObject(expected);
  });

  test('that is not HTTP, or that never ends, gets the same shape', async () => {
    const gateway = await loneGateway({ limits: { headersMs: 1000 } });
    const [garbled, slow] = [await socketTo(gateway), await socketTo(gateway)];
    garbled.write('hello\r\n\r\n');
    slow.write('GET /api/pools HTTP/1.1\r\n');
    expect(await answerOn(garbled)).toEqual(refusal(400, 'usage', /not valid HTTP/));
    expect(await answerOn(slow)).toEqual(refusal(408, 'timeout', /too long/));
  });
});

describe('a failure', () => {
  test('of the store is a 503 that the status survives, and a bug shows nothing of itself', async () => {
    const { call, get, live } = await loneGateway();
    const list = vi.spyOn(live, 'list').mockRejectedValue(new WoodheadError('unavailable', 'Redis is away.'));
    expect(await call('GET', '/api/pools')).toMatchObject({
      ...refusal(503, 'unavailable', /Redis/),
      headers: { 'retry-after': '1' },
    });
    expect((await call('GET', '/api/events')).status).toBe(503);
    expect(await get('/api/status')).toMatchObject({ prices: null, backlog: { tracker: 0 } });
    list.mockRejectedValue(new TypeError('at /srv/woodhead'));
    expect(await call('GET', '/api/pools')).toMatchObject(
      refusal(500, 'internal', /^The request failed\. The gateway's log/),
    );
    list.mockRestore();
    expect(await get('/api/pools')).toEqual({ pools: [] });
  });

  test('of the bus to answer leaves the prices and the status readable', async () => {
    const { get, runtime } = await loneGateway();
    const { bus } = (await runtime.context('test')).records;
    await runtime.reference();
    vi.spyOn(bus, 'endOffsets').mockReturnValue(new Promise(() => {}));
    expect(await get('/api/status')).toMatchObject({
      problems: { bus: expect.stringContaining('no answer') },
      prices: { poolCount: 0 },
      backlog: null,
      champion: null,
    });
    expect(await get('/api/pools')).toEqual({ pools: [] });
  });

  test('to answer in time is a 503', async () => {
    const { call, live } = await loneGateway({ limits: { answerMs: 50 } });
    vi.spyOn(live, 'list').mockReturnValue(new Promise(() => {}));
    expect(await call('GET', '/api/pools')).toMatchObject(refusal(503, 'unavailable', /0.05 seconds/));
  });
});

describe('past a limit', () => {
  test('a body is refused on its declared length, before it is sent', async () => {
    const { url, call } = await loneGateway({ limits: { feedRecords: 2 } });
    for (const [path, limit] of [
      ['/api/models', '1 MiB'],
      ['/api/feed', '8 MiB'],
      ['/api/uploads', '256 MiB'],
    ]) {
      const headers = { 'content-type': 'application/json', 'content-length': 2 ** 30 };
      const sending = request(url + path, { method: 'POST', headers }).on('error', () => {});
      sending.flushHeaders();
      const [response] = await once(sending, 'response');
      const body = JSON.parse(Buffer.concat(await response.toArray()));
      expect({ status: response.statusCode, body }).toEqual(refusal(413, 'too-large', limit));
      sending.destroy();
    }
    expect(await call('POST', '/api/feed', { body: { loanEvents: [1, 2, 3] } })).toMatchObject(
      refusal(413, 'too-large', /2 records/),
    );
  });

  test("requests are refused, and strangers do not use up a token's allowance", async () => {
    const { call } = await loneGateway({
      env: TOKENS,
      limits: { requestsPerSecond: 0.001, requestBurst: 3 },
    });
    const statuses = [];
    for (let i = 0; i < 3; i++) statuses.push((await call('GET', '/api/pools')).status);
    // The client's own reading of the OpenAPI document was the first of the three.
    expect(statuses).toEqual([401, 401, 429]);
    expect((await call('GET', '/api/pools', { headers: bearer(READ_TOKEN) })).status).toBe(200);
    expect((await call('GET', '/healthz')).status).toBe(200);
  });

  test('an allowance comes back at the stated rate, up to the burst', () => {
    const limit = new RateLimit(10, 2);
    const admitted = (atMs) => [1, 2, 3].filter(() => limit.admits('a', atMs)).length;
    expect([admitted(0), admitted(50), admitted(100), admitted(60_000)]).toEqual([2, 0, 1, 2]);
    expect(limit.admits('b', 60_000)).toBe(true);
  });

  test('a connection is told why, and is served once others have closed', async () => {
    const gateway = await loneGateway({ limits: { connections: 3 } });
    const held = [await socketTo(gateway), await socketTo(gateway), await socketTo(gateway)];
    expect(await gateway.call('GET', '/api/pools')).toMatchObject(refusal(429, 'busy', /3 connections/));
    for (const socket of held) socket.destroy();
    await eventually(() => gateway.get('/api/pools'));
  });

  test('an event stream is refused until another ends', async () => {
    const gateway = await loneGateway({ limits: { streams: 1 } });
    const { response } = await listen(gateway.url);
    expect(await gateway.call('GET', '/api/events')).toMatchObject(refusal(429, 'busy', /limited to 1/));
    response.destroy();
    await eventually(async () => expect(await gateway.get('/metrics')).toContain('woodhead_event_streams 0'));
    await listen(gateway.url);
  });

  test('a full queue refuses at once, and a task that is given up frees its place', async () => {
    const [queue, ran, leaving] = [new WorkQueue('valuations', 1), [], new AbortController()];
    const { signal } = new AbortController();
    let fail;
    const first = queue.run(signal, () => new Promise((_resolve, reject) => (fail = reject)));
    const second = queue.run(leaving.signal, async () => ran.push('second'));
    await expect(queue.run(signal, async () => ran.push('third'))).rejects.toMatchObject({ code: 'busy' });
    leaving.abort(new Error('left'));
    await expect(second).rejects.toThrow('left');
    const fourth = queue.run(signal, async () => ran.push('fourth'));
    expect(ran).toEqual([]);
    fail(new Error('failed'));
    await expect(first).rejects.toThrow('failed');
    await fourth;
    expect(ran).toEqual(['fourth']);
  });
});
