import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePorts, ServerProcess } from './process.js';

/**
 * Starts redis-server on a free loopback port. It saves nothing, since Woodhead can fill it again.
 * `lines` gives more of its configuration file, from the port chosen.
 */
export async function startRedis(folder, { lines = () => [], isSentinel = false } = {}) {
  const [port] = await freePorts(1);
  const file = join(folder, 'redis.conf');
  mkdirSync(folder, { recursive: true });
  const standard = ['bind 127.0.0.1', `port ${port}`, `dir ${JSON.stringify(folder)}`, 'save ""'];
  writeFileSync(file, [...standard, ...lines(port), ''].join('\n'));
  const server = new ServerProcess({
    command: 'redis-server',
    args: isSentinel ? [file, '--sentinel'] : [file],
    logFile: join(folder, 'redis.log'),
    readyLine: /Ready to accept connections|\+monitor master/,
  });
  await server.start();
  return Object.assign(server, { port, url: `redis://127.0.0.1:${port}` });
}
