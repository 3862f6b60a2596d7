import { execFile, spawn } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import * as api from '../../shared/index.js';
import { eventually, startServe, writeFiles } from '../pipeline/serving.js';
import { cleanEnvironment, scratchFolder, woodheadJson } from '../support/cli.js';
import { hasServers, sharedServers } from '../support/servers.js';

const node = (args, env = {}) =>
  promisify(execFile)(process.execPath, args, { env: { ...cleanEnvironment(), ...env } });

test("the library example gives the command line's prices, and those of a model that it fits", async () => {
  const { loansPath, marketPath } = await woodheadJson([
    'simulate',
    '--out',
    scratchFolder(),
    '--loans',
    '1500',
    '--pools',
    '1',
    '--reports',
    'outcomes',
  ]);
  const lines = (await node(['examples/library.js', loansPath, marketPath])).stdout.trim().split('\n');
  const [pool] = (await woodheadJson(['price', loansPath, '--market', marketPath, '--oas', '100'])).pools;
  expect(lines[0]).toBe(`ecml ${pool.poolId} ${pool.price} ${pool.standardError}`);
  expect(lines[1]).toMatch(/^ours SIM-0001 /);
  expect(Math.abs(Number(lines[1].split(' ')[2]) - pool.price)).toBeLessThan(2);

  const sample = api.sampleOf(await api.readBook([loansPath, marketPath]));
  const { models } = api.backtestModels(sample, ['options', 'burnout'], api.monthOf(2020, 12));
  expect(models.map(({ name }) => name).sort()).toEqual(['burnout', 'options']);
});

test.runIf(hasServers())("the producer's loan reaches the consumer as a price", async () => {
  const env = await sharedServers();
  const serve = await startServe(['--market', writeFiles().market, '--paths', '8'], env);
  await serve.ready();
  const consumer = spawn(process.execPath, ['examples/price-consumer.js'], {
    env: { ...cleanEnvironment(), ...env },
  });
  onTestFinished(() => void consumer.kill());
  let output = '';
  consumer.stdout.on('data', (text) => (output += text));
  await node(['examples/producer.js'], env);
  await eventually(async () => {
    const [pool] = await serve.pools();
    expect(pool).toMatchObject({ poolId: 'EXAMPLE', balance: 246_700 });
    expect(output).toContain(JSON.stringify({ poolId: 'EXAMPLE', price: pool.price, asOf: '2020-03' }));
  });
});

test('a loan event that the tracker would refuse is refused when it is encoded', () => {
  expect(() => api.encodeLoanEvent({ loanId: 'L', report: { month: '2020-13' } })).toThrow(/month/);
  expect(() =>
    api.decodePoolPrice(api.encodeLoanEvent({ loanId: 'L', report: { month: '2020-12' } })),
  ).toThrow(/fingerprint/);
});
