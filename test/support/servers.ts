import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { startRedis } from '../../deploy/local/redis.js';
import { startServers } from '../../deploy/local/servers.js';
import { scratchFolder } from './cli.js';
import { available } from './needs.js';

/** Whether the programs are on the PATH, announcing a skip if not. */
export function hasPrograms(programs, debianPackages) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const isPresent = programs.every((program) => folders.some((folder) => existsSync(join(folder, program))));
  return available(programs.join(', '), isPresent, `On Debian, install ${debianPackages}.`);
}

export const hasRedis = () => hasPrograms(['redis-server', 'redis-cli'], 'redis-server');

export const hasServers = () => hasPrograms(['java', 'mvn'], 'default-jdk-headless and maven') && hasRedis();

/** The environment for the run's shared Kafka and Redis, with a prefix of its own. Do not stop or flush these. */
export async function sharedServers() {
  const response = await fetch(inject('sharedServersUrl'));
  if (!response.ok) throw new Error(await response.text());
  return { ...(await response.json()), WOODHEAD_PREFIX: `t${randomBytes(4).toString('hex')}` };
}

export const redisCli = (redis, ...args) =>
  execFileSync('redis-cli', ['-p', String(redis.port), ...args], { encoding: 'utf8' }).trim();

const withFlush = (redis) => Object.assign(redis, { flush: () => redisCli(redis, 'flushall') });

/**
 * A Kafka and a Redis for the current test alone: `{ env, kafka, redis }`. Each has `stop(signal?)`, `start()`
 * on the same port, and `signal(name)`. Kafka keeps its data over a restart; Redis does not, and has `flush()`.
 */
export async function ownServers() {
  const servers = await startServers();
  onTestFinished(() => servers.stop('SIGKILL'));
  withFlush(servers.redis);
  return servers;
}

/** A Redis for the current test alone, which starts in a moment. Its address is `url`. */
export async function ownRedis(options) {
  const redis = await startRedis(scratchFolder(), options);
  onTestFinished(() => redis.stop('SIGKILL'));
  return withFlush(redis);
}
