// Every way that a request can fail, brought to one shape.
import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { WoodheadError } from '../../../shared/errors.js';
import type { ApiError, ApiErrorCode } from '../api-types.js';

const STATUS_OF: Record<ApiErrorCode, number> = {
  usage: 400,
  input: 400,
  model: 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  timeout: 408,
  market: 409,
  'too-large': 413,
  'unsupported-type': 415,
  'too-many-requests': 429,
  busy: 429,
  internal: 500,
  unavailable: 503,
};

const RETRY_AFTER_SECONDS = 1;

/** A failure that only HTTP has. Those that the command line shares are WoodheadErrors. */
export class Refusal extends Error {
  constructor(
    readonly code: ApiErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export const notFound = (what: string, id: string, mend: string): Refusal =>
  new Refusal('not-found', `There is no ${what} ${JSON.stringify(id.slice(0, 200))}. ${mend}`);

/** Fastify's own messages can quote the URL, and a careless client may have put a token there. */
const FRAMEWORK_ERRORS: Record<string, ApiError> = {
  FST_ERR_BAD_URL: { code: 'usage', error: 'The path is not valid. Percent-encode ids, as UTF-8.' },
  FST_ERR_CTP_INVALID_MEDIA_TYPE: {
    code: 'unsupported-type',
    error: 'This route takes JSON. Send the header content-type: application/json.',
  },
  FST_ERR_CTP_EMPTY_JSON_BODY: { code: 'usage', error: 'The body is empty. Send JSON, such as {}.' },
  FST_ERR_CTP_INVALID_JSON_BODY: { code: 'usage', error: 'The body is not valid JSON.' },
};

export function apiErrorOf(error: unknown): ApiError {
  if (error instanceof Refusal || error instanceof WoodheadError)
    return { error: error.message, code: error.code };
  const { code = '', statusCode = 500 } = (error ?? {}) as { code?: string; statusCode?: number };
  if (Object.hasOwn(FRAMEWORK_ERRORS, code)) return FRAMEWORK_ERRORS[code];
  if (statusCode < 500) return { error: `The request is malformed (${code || statusCode}).`, code: 'usage' };
  return { error: "The request failed. The gateway's log has the cause.", code: 'internal' };
}

export function sendError(reply: FastifyReply, body: ApiError): FastifyReply {
  const status = STATUS_OF[body.code];
  if (status === 429 || status === 503) void reply.header('retry-after', RETRY_AFTER_SECONDS);
  if (status === 401) void reply.header('www-authenticate', 'Bearer');
  void reply.removeHeader('content-disposition');
  return reply.code(status).type('application/json').send(JSON.stringify(body));
}

const LINGER_MS = 500;

/** For a connection that never got as far as a request. */
export function refuseConnection(socket: Duplex, body: ApiError): void {
  if (!socket.writable) return void socket.destroy();
  const [status, text] = [STATUS_OF[body.code], JSON.stringify(body)];
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'connection: close',
    'content-type: application/json',
    `content-length: ${Buffer.byteLength(text)}`,
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${text}`);
  // Closing with bytes unread resets the connection, and the client would not see the answer.
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}
