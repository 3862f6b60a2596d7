// Reaches a running pipeline: through Kafka when that is configured, and otherwise through its gateway.
import { type Configuration, readConfiguration } from '../../../shared/configuration.js';
import { messageOf, WoodheadError } from '../../../shared/errors.js';
import type { FeedBatch } from '../../../shared/formats/feed.js';
import { BusControl, type PipelineControl } from '../../../shared/messaging/control.js';
import { BusMonitorControl } from '../../../shared/messaging/monitor-control.js';
import type { MonitorControl } from '../../../shared/messaging/monitor-requests.js';
import { toFeedDocument } from '../../../shared/messaging/records/feed-document.js';
import { Feeder } from '../../feeder/feeder.js';
import { addressIn } from './address.js';
import { type ConnectionFlags, DEFAULT_PORT } from './flags.js';
import { liveStoreOf, monitorThrough, sendDesk } from './remote-monitor.js';

const MAX_UPLOAD_CHARACTERS = 2_000_000;
const REQUEST_TIMEOUT_MS = 120_000;

export interface Connection {
  /** Such as `Kafka` or the gateway's address. */
  name: string;
  control: PipelineControl;
  monitor: MonitorControl;
  feed(batch: FeedBatch): Promise<void>;
}

async function request<Answer>(url: string, path: string, body?: string): Promise<Answer> {
  const unreachable = (cause: string) =>
    new WoodheadError(
      'unavailable',
      `No pipeline answers at ${url} (${cause}). Start one with \`woodhead serve\`, or say where it is with --url, --data-dir or KAFKA_BROKERS.`,
    );
  // The first request only finds out whether a gateway is there, so it carries no token.
  const token = path === '/healthz' ? undefined : readConfiguration().token;
  const response = await fetch(url + path, {
    headers: {
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token.reveal()}` }),
    },
    ...(body !== undefined && { method: 'POST', body }),
    signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
  }).catch((error) => {
    throw unreachable(error.cause?.code ?? messageOf(error.cause ?? error));
  });
  const answer = (await response.json().catch(() => null)) as { error?: unknown } | null;
  if (!answer || response.status === 404)
    throw unreachable(`status ${response.status}, from some other server`);
  if (!response.ok)
    throw new WoodheadError(response.status < 500 ? 'usage' : 'unavailable', String(answer.error));
  return answer as Answer;
}

function halves(batch: FeedBatch): FeedBatch[] {
  const { observations, loanEvents, rejections } = batch;
  const middle = (observations.length + loanEvents.length + rejections.length) >> 1;
  const cuts = [middle, middle - observations.length, middle - observations.length - loanEvents.length].map(
    (cut) => Math.max(cut, 0),
  );
  return [
    {
      observations: observations.slice(0, cuts[0]),
      loanEvents: loanEvents.slice(0, cuts[1]),
      rejections: rejections.slice(0, cuts[2]),
    },
    {
      observations: observations.slice(cuts[0]),
      loanEvents: loanEvents.slice(cuts[1]),
      rejections: rejections.slice(cuts[2]),
    },
  ];
}

async function upload(url: string, batch: FeedBatch): Promise<void> {
  const count = batch.observations.length + batch.loanEvents.length + batch.rejections.length;
  if (count === 0) return;
  const body = JSON.stringify(toFeedDocument(batch));
  if (body.length > MAX_UPLOAD_CHARACTERS && count > 1) {
    for (const half of halves(batch)) await upload(url, half);
    return;
  }
  const { rejections } = await request<Pick<FeedBatch, 'rejections'>>(url, '/api/feed', body);
  if (rejections.length === 0) return;
  throw new WoodheadError(
    'input',
    `The pipeline at ${url} refused a record that this release accepts: ${rejections[0].reason} Run one release on both sides.`,
  );
}

async function throughGateway(url: string): Promise<Connection> {
  const post =
    <Answer>(path: string) =>
    (document: unknown) =>
      request<Answer>(url, path, JSON.stringify(document));
  // Before any file is read, and so that no other server is sent loan data.
  const { ok } = await request<{ ok?: boolean }>(url, '/healthz');
  if (ok !== true)
    throw new WoodheadError('unavailable', `The server at ${url} is not a Woodhead gateway. Check --url.`);
  const control: PipelineControl = {
    listModels: () => request(url, '/api/models'),
    publishModel: post('/api/models'),
    rollBackModel: post('/api/models/rollback'),
    marketStatus: () => request(url, '/api/market'),
    confirmHeld: post('/api/market/confirm'),
  };
  const monitor = monitorThrough((path, document) => request(url, path, JSON.stringify(document)));
  const feed = (batch: FeedBatch) => upload(url, batch).then(() => sendDesk(monitor, batch));
  return { name: url, control, monitor, feed };
}

function gatewayOf(flags: ConnectionFlags, { kafka, dataDir }: Configuration): string | null {
  if (flags.url !== undefined) return flags.url;
  if (flags.port !== undefined) return `http://127.0.0.1:${flags.port}`;
  if (kafka) return null;
  const address = addressIn(dataDir);
  if (address !== null || flags.dataDir === undefined) return address ?? `http://127.0.0.1:${DEFAULT_PORT}`;
  throw new WoodheadError(
    'unavailable',
    `No pipeline is serving ${dataDir}. Start one with \`woodhead serve --data-dir\`.`,
  );
}

export async function withPipeline<Result>(
  flags: ConnectionFlags,
  use: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const configuration = readConfiguration(process.env, { dataDir: flags.dataDir });
  const url = gatewayOf(flags, configuration);
  if (url !== null) return use(await throughGateway(url));
  const { Runtime } = await import('./runtime.js');
  const runtime = new Runtime({
    ...configuration,
    logLevel: configuration.logLevel === 'debug' ? 'debug' : 'error',
  });
  try {
    const { records } = await runtime.context('cli');
    const feeder = new Feeder(records);
    const control = new BusControl(records, () => runtime.reference());
    const monitor = new BusMonitorControl(
      records,
      () => liveStoreOf(runtime),
      () => runtime.reference(),
    );
    return await use({ name: 'Kafka', control, monitor, feed: (batch) => feeder.accept(batch) });
  } finally {
    await runtime.close();
  }
}
