// Delivers alerts to the operator's address, signed as the Standard Webhooks specification has it.
import { createHmac } from 'node:crypto';
import type { Alert } from '../../shared/alerts/alert.js';
import { changeOf } from '../../shared/alerts/board.js';
import type { Secret } from '../../shared/connection/secret.js';
import { childController } from '../../shared/connection/waiting.js';
import { WoodheadError } from '../../shared/errors.js';
import type { Assignment, Batch } from '../../shared/messaging/bus.js';
import { joinGroup, type Service, type ServiceContext } from '../../shared/messaging/service.js';
import { TOPICS } from '../../shared/messaging/topics.js';

export interface WebhookTarget {
  /** Secret, since many receivers put a token in the path. */
  url: Secret;
  secret: Secret;
}

const TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 60_000;
/** An event is tried until it is this old. */
const EXPIRY_MS = 24 * 3_600_000;
/** These find fault with one event, which must not hold up the rest. */
const REFUSALS = [400, 413, 422];
const TRIES_WHEN_REFUSED = 3;
const IDS_REMEMBERED = 10_000;

/** In monitor-state: how far into the alerts topic delivery has got. A group's offset moves only a batch at a time. */
const CURSOR_KEY = 'webhook/1';

function eventOf(alert: Alert) {
  const { name, atMs } = changeOf(alert);
  return { id: `${alert.id}-${name}`, body: JSON.stringify({ type: `alert.${name}`, atMs, data: alert }) };
}

function signatureOf(secret: Secret, content: string): string {
  const text = secret.reveal();
  const key = text.startsWith('whsec_') ? Buffer.from(text.slice('whsec_'.length), 'base64') : text;
  return `v1,${createHmac('sha256', key).update(content).digest('base64')}`;
}

/** The status, or what kept the request from getting one. Never the address. */
async function post(
  { url, secret }: WebhookTarget,
  { id, body }: ReturnType<typeof eventOf>,
  stopping: AbortSignal,
): Promise<number | string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const attempt = childController(stopping);
  const timer = setTimeout(() => attempt.abort(), TIMEOUT_MS);
  try {
    const response = await fetch(url.reveal(), {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'webhook-id': id,
        'webhook-timestamp': timestamp,
        'webhook-signature': signatureOf(secret, `${id}.${timestamp}.${body}`),
      },
      body,
      // Alerts go to the configured address and to no other.
      redirect: 'manual',
      signal: attempt.signal,
    });
    await response.body?.cancel();
    return response.status;
  } catch (error) {
    return attempt.signal.aborted
      ? 'no answer in time'
      : ((error as { cause?: { code?: string } }).cause?.code ?? 'no connection');
  } finally {
    clearTimeout(timer);
    attempt.abort();
  }
}

class Courier {
  readonly stopping = new AbortController();
  private nextOffset = 0;
  private confirm: Assignment['confirm'] | undefined;
  private failure: { count: number; retryAtMs: number; error: WoodheadError } | null = null;
  private readonly delivered = new Set<string>();
  private readonly outcomes;

  constructor(
    private readonly context: ServiceContext,
    private readonly target: WebhookTarget,
    private readonly topicIdentity: string,
  ) {
    this.outcomes = context.telemetry.counter(
      'webhook_attempts_total',
      'Attempts to deliver an alert, by outcome.',
      ['outcome'],
    );
    for (const outcome of ['delivered', 'failed', 'abandoned']) this.outcomes.inc({ outcome }, 0);
  }

  async resume({ committedOffset, confirm }: Assignment): Promise<number> {
    [this.nextOffset, this.failure, this.confirm] = [committedOffset, null, confirm];
    for await (const received of this.context.records.readAll(TOPICS.monitorState))
      for (const { key, value, version } of received.map((each) => each.value))
        if (key === CURSOR_KEY && value === JSON.stringify(this.topicIdentity))
          this.nextOffset = Math.max(this.nextOffset, version);
    return this.nextOffset;
  }

  /** Throws `unavailable` to be given the batch again, so that the consumer can stop or rebalance between attempts. */
  async handle(batch: Batch): Promise<void> {
    const { records } = this.context;
    if (this.failure && Date.now() < this.failure.retryAtMs) throw this.failure.error;
    for (const { value: alert, offset, timestampMs } of (await records.decode(TOPICS.alerts, batch))
      .received) {
      const event = eventOf(alert);
      if (offset < this.nextOffset || alert.archived || this.delivered.has(event.id)) continue;
      await this.confirm?.();
      await this.deliver(event, timestampMs);
      [this.nextOffset, this.failure] = [offset + 1, null];
      await records.publish(TOPICS.monitorState, [
        { key: CURSOR_KEY, version: this.nextOffset, value: JSON.stringify(this.topicIdentity) },
      ]);
    }
  }

  private async deliver(event: ReturnType<typeof eventOf>, sentAtMs: number): Promise<void> {
    if (Date.now() - sentAtMs > EXPIRY_MS) return this.abandon(event.id, 'it is more than a day old');
    const answer = await post(this.target, event, this.stopping.signal);
    if (typeof answer === 'number' && answer >= 200 && answer < 300) {
      this.outcomes.inc({ outcome: 'delivered' });
      if (this.delivered.add(event.id).size > IDS_REMEMBERED)
        this.delivered.delete(this.delivered.keys().next().value as string);
      return;
    }
    const count = (this.failure?.count ?? 0) + 1;
    const reason = typeof answer === 'number' ? `status ${answer}` : answer;
    if (REFUSALS.includes(Number(answer)) && count >= TRIES_WHEN_REFUSED)
      return this.abandon(event.id, reason);
    this.outcomes.inc({ outcome: 'failed' });
    const error = new WoodheadError(
      'unavailable',
      `The webhook did not take ${event.id} (${reason}). Check WOODHEAD_WEBHOOK_URL and the receiver.`,
    );
    this.failure = {
      count,
      retryAtMs: Date.now() + Math.min(FIRST_RETRY_MS * 2 ** (count - 1), LONGEST_RETRY_MS),
      error,
    };
    throw error;
  }

  private abandon(id: string, reason: string): void {
    this.outcomes.inc({ outcome: 'abandoned' });
    this.context.log.error(
      { id, reason },
      'An alert was not delivered to the webhook. It is still in the alerts topic',
    );
  }
}

/** Sends each change of an alert, in order, until the receiver takes it. */
export async function startWebhook(context: ServiceContext, target: WebhookTarget): Promise<Service> {
  const topic = TOPICS.alerts.name;
  const courier = new Courier(context, target, await context.records.bus.topicIdentity(topic));
  const consumer = await joinGroup(context, {
    group: 'monitor-webhook',
    topic,
    onAssigned: (assignment) => courier.resume(assignment),
    onBatch: (batch) => courier.handle(batch),
  });
  return {
    ...consumer,
    stop() {
      const stopped = consumer.stop();
      courier.stopping.abort();
      return stopped;
    },
  };
}
