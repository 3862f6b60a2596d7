import { unescape } from 'node:querystring';
import { messageOf, WoodheadError } from '../../errors.js';
import { avroType } from './avro.js';
import type { Codec, Writer } from './codec.js';

const TIMEOUT_MS = 10_000;
const MAX_CACHED_WRITERS = 1000;
/** A schema that was missing may be registered later. */
const REFUSAL_LIFETIME_MS = 5000;

/** How to read what a registered schema wrote, or why that cannot be done. */
export type RegisteredWriter = Writer | { problem: string; expiresAtMs: number };

/** The two calls of Confluent's Schema Registry API that the wire format needs. */
export class SchemaRegistry {
  private readonly base: URL;
  private readonly headers: Record<string, string> = {
    'content-type': 'application/vnd.schemaregistry.v1+json',
  };
  private readonly writers = new Map<string, RegisteredWriter>();

  /** A user name and password in `url` are sent as basic authentication. */
  constructor(
    url: string,
    private readonly subjectOf: (topic: string) => string,
  ) {
    this.base = new URL(url.endsWith('/') ? url : `${url}/`);
    const { username, password } = this.base;
    const credentials = `${unescape(username)}:${unescape(password)}`;
    if (username) this.headers.authorization = `Basic ${Buffer.from(credentials).toString('base64')}`;
    this.base.username = this.base.password = '';
  }

  /** The id of the topic's schema, which is registered if it is new. */
  async register(topic: string, schema: unknown): Promise<number> {
    const subject = this.subjectOf(topic);
    const path = `subjects/${encodeURIComponent(subject)}/versions`;
    const { status, body } = await this.call(path, { schema: JSON.stringify(schema) });
    if (status === 200 && typeof body.id === 'number') return body.id;
    throw this.failure(`refused the schema for ${subject} (${status}: ${String(body.message)})`);
  }

  async writer(topic: string, codec: Codec<unknown>, id: number): Promise<RegisteredWriter> {
    const key = `${topic}/${id}`;
    let writer = this.writers.get(key);
    if (!writer || ('problem' in writer && writer.expiresAtMs < Date.now())) {
      writer = await this.lookUp(codec, id);
      if (this.writers.size >= MAX_CACHED_WRITERS) this.writers.clear();
      this.writers.set(key, writer);
    }
    return writer;
  }

  private async lookUp(codec: Codec<unknown>, id: number): Promise<RegisteredWriter> {
    const refusal = (problem: string) => ({ problem, expiresAtMs: Date.now() + REFUSAL_LIFETIME_MS });
    const { status, body } = await this.call(`schemas/ids/${id}`);
    if (status === 404)
      return refusal(`The registry has no schema ${id}. Register it, then replay the record.`);
    if (status !== 200) throw this.failure(`answered ${status} for schema ${id}`);
    try {
      return codec.writerFor(avroType(JSON.parse(String(body.schema))));
    } catch (error) {
      return refusal(
        `The registry's schema ${id} does not fit this topic: ${messageOf(error)}. See schemas/.`,
      );
    }
  }

  private async call(path: string, document?: object) {
    try {
      const response = await fetch(new URL(path, this.base), {
        method: document ? 'POST' : 'GET',
        headers: this.headers,
        body: document && JSON.stringify(document),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      return { status: response.status, body: (await response.json()) as Record<string, unknown> };
    } catch (error) {
      throw this.failure(`cannot be used (${messageOf((error as Error).cause ?? error)})`);
    }
  }

  private failure(what: string): WoodheadError {
    const mend = 'Check WOODHEAD_SCHEMA_REGISTRY_URL and the registry.';
    return new WoodheadError('unavailable', `The schema registry at ${this.base.origin} ${what}. ${mend}`);
  }
}
