// Runs Apache Kafka and Redis on free loopback ports, without Docker, until it is interrupted:
//
//     node deploy/local/servers.js
//
// It prints the two variables that point Woodhead at them. Their data is thrown away when they stop.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startKafka } from './kafka.js';
import { startRedis } from './redis.js';

export async function startServers() {
  const folder = mkdtempSync(join(tmpdir(), 'woodhead-servers-'));
  const started = await Promise.allSettled([
    startKafka(join(folder, 'kafka')),
    startRedis(join(folder, 'redis')),
  ]);
  const [kafka, redis] = started.map((result) => result.value);
  const stop = async (signal) => {
    await Promise.all([kafka?.stop(signal), redis?.stop(signal)]);
    rmSync(folder, { recursive: true, force: true });
  };
  const failure = started.find((result) => result.status === 'rejected');
  if (!failure) return { kafka, redis, stop, env: { KAFKA_BROKERS: kafka.address, REDIS_URL: redis.url } };
  await stop();
  throw failure.reason;
}

async function main() {
  const interrupted = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
  });
  console.error('Starting Kafka and Redis. The first run has Maven download Kafka.');
  const { env, stop } = await startServers();
  for (const [name, value] of Object.entries(env)) console.log(`export ${name}=${value}`);
  console.error('Both are ready. Press Ctrl-C to stop them.');
  await interrupted;
  await stop();
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  await main().catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}
