import type { AddressInfo } from 'node:net';
import fastify, { type FastifyError } from 'fastify';
import { WoodheadError } from '../../shared/errors.js';
import type { FeedBatch } from '../../shared/formats/feed.js';
import type { PipelineControl } from '../../shared/messaging/control.js';
import { fromFeedDocument } from '../../shared/messaging/records/feed-document.js';
import type { ServiceContext } from '../../shared/messaging/service.js';
import type { LiveStore } from '../../shared/storage/live-store.js';
import { cannotListen, type Listener, TELEMETRY_PATHS, urlOf } from '../../shared/telemetry/telemetry.js';

const HOST = '127.0.0.1';
const MAX_BODY_BYTES = 32 * 1024 * 1024;
const LOOPBACK_NAMES = new Set(['127.0.0.1', 'localhost', '[::1]']);

export interface GatewayParts extends ServiceContext {
  live: LiveStore;
  control: PipelineControl;
  /** Puts a batch of input on the bus. */
  feed(batch: FeedBatch): Promise<void>;
}

const statusOf = (error: FastifyError | WoodheadError): number =>
  error instanceof WoodheadError ? (error.code === 'unavailable' ? 503 : 400) : (error.statusCode ?? 500);

export async function startGateway(parts: GatewayParts, port: number): Promise<Listener> {
  const { live, control, feed, telemetry, log } = parts;
  const app = fastify({ bodyLimit: MAX_BODY_BYTES, forceCloseConnections: 'idle' });
  // Another site's page can send text without asking, or point its own name at this address. It can do neither here.
  app.removeContentTypeParser('text/plain');
  app.addHook('onRequest', async (request, reply) => {
    if (!LOOPBACK_NAMES.has(request.hostname))
      await reply.code(403).send({ error: 'Use a loopback address.' });
  });
  app.setErrorHandler((error: FastifyError, _request, reply) => {
    const status = statusOf(error);
    if (status === 500) log.error({ err: error }, 'A request failed');
    return reply
      .code(status)
      .send({ error: status === 500 ? 'The request failed. See the log.' : error.message });
  });

  for (const path of TELEMETRY_PATHS) {
    app.get(path, async (_request, reply) => {
      const { status, contentType, body } = await telemetry.answer(path);
      return reply.code(status).type(contentType).send(body);
    });
  }
  app.get('/api/pools', async () => ({ pools: (await live.list('price')).map(({ value }) => value) }));
  app.post('/api/feed', async (request) => {
    const { batch, refused } = fromFeedDocument(request.body, Date.now());
    await feed(batch);
    const accepted = batch.loanEvents.length + batch.observations.length;
    return { accepted, setAside: refused.length, rejections: refused.slice(0, 100) };
  });
  app.get('/api/models', () => control.listModels());
  app.post('/api/models', (request) => control.publishModel(request.body));
  app.post('/api/models/rollback', (request) => control.rollBackModel(request.body));
  app.get('/api/market', () => control.marketStatus());
  app.post('/api/market/confirm', (request) => control.confirmHeld(request.body));

  await app.listen({ host: HOST, port }).catch((error) => {
    throw cannotListen(HOST, port, error);
  });
  return { url: urlOf(app.server.address() as AddressInfo), close: () => app.close() };
}
