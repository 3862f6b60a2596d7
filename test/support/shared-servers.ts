import { once } from 'node:events';
import { createServer } from 'node:http';
import { startServers } from '../../deploy/local/servers.js';

/**
 * Global setup. Test files run in other processes, so they ask here over loopback for the run's one Kafka and
 * Redis. The first to ask starts them, and a run in which none asks pays nothing.
 */
export default async function setup(project) {
  let servers;
  const desk = createServer(async (_, response) => {
    try {
      response.end(JSON.stringify((await (servers ??= startServers())).env));
    } catch (error) {
      response.writeHead(500).end(error.message);
    }
  });
  await once(desk.listen(0, '127.0.0.1'), 'listening');
  project.provide('sharedServersUrl', `http://127.0.0.1:${desk.address().port}`);
  return async () => {
    desk.close().closeAllConnections();
    await (await servers?.catch(() => undefined))?.stop('SIGKILL');
  };
}
