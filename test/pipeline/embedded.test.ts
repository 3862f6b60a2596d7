import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { withRuntime } from '../../bench/stream/servers.js';
import { runPricer } from '../../services/cli/pipeline/services.js';
import { TOPICS } from '../../shared/messaging/topics.js';
import { scratchFolder, woodhead, woodheadJson } from '../support/cli.js';
import { valuesIn } from './fixtures.js';
import {
  eventually,
  expectPrices,
  FEW_PATHS,
  startServe,
  TAPE_HEADER,
  tapeRows,
  writeFiles,
} from './serving.js';

const batchPrices = async (inputs, market, ...flags) =>
  (await woodheadJson(['price', ...inputs, '--market', market, ...FEW_PATHS, ...flags])).pools;

async function busyPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  return String(server.address().port);
}

test('serve gives the batch prices, and a restart keeps them and the corrections fed since', async () => {
  const { market, tape, write } = writeFiles();
  const dataDir = scratchFolder();
  const args = [tape, '--market', market, '--as-of', '2019-09', ...FEW_PATHS];
  const first = await startServe(args, {}, dataDir);
  await expectPrices(first, await batchPrices([tape], market, '--as-of', '2019-09'));

  const payoff = tapeRows().find((row) => row.endsWith('prepaid'));
  const restated = write('restated.csv', [
    TAPE_HEADER,
    payoff.replace('0,prepaid', '90000,active'),
    'L99,A,six,1,360,2018-01,80,OH,,,',
  ]);
  const fed = await woodheadJson(['feed', restated, '--data-dir', dataDir]);
  expect(fed).toMatchObject({
    accepted: 1,
    setAside: 1,
    rejections: [{ place: expect.stringContaining('line 3') }],
  });
  const corrected = await batchPrices([tape, restated], market, '--as-of', '2019-09');
  await expectPrices(first, corrected);
  await eventually(async () =>
    expect(await first.metrics()).toMatch(/^woodhead_event_to_price_seconds_count [1-9]/m),
  );
  expect(await first.metrics()).toContain('woodhead_rejections_total{source="file"} 1');
  const before = await first.pools();
  expect(await first.stop()).toBe(0);

  const second = await startServe(args, {}, dataDir);
  await second.ready();
  await expectPrices(second, corrected);
  (await second.pools()).forEach(({ version }, i) => expect(version).toBeGreaterThan(before[i].version));
});

test('loans fed before their market, backwards and twice, survive a kill and give the batch prices', async () => {
  const { market, tape, write } = writeFiles();
  const dataDir = scratchFolder();
  const first = await startServe(FEW_PATHS, {}, dataDir);
  const backwards = write('backwards.csv', [TAPE_HEADER, ...tapeRows().reverse(), ...tapeRows().slice(20)]);
  expect((await woodhead(['feed', backwards, '--url', first.url])).stderr).toContain(
    'Nothing can be priced until',
  );
  await woodheadJson(['feed', market, '--url', first.url]);
  await first.stop('SIGKILL');
  const second = await startServe(FEW_PATHS, {}, dataDir);
  await expectPrices(second, await batchPrices([tape], market));
});

test('a running pipeline takes a new champion, a rollback, a confirmed market value and a pool that empties', async () => {
  const { market, tape, write } = writeFiles();
  const serve = await startServe([tape, '--market', market, ...FEW_PATHS]);
  const command = (...args) => woodheadJson([...args, '--url', serve.url]);
  const original = await batchPrices([tape], market);
  await expectPrices(serve, original);

  expect((await command('model', 'publish', 'burnout')).champion.name).toBe('burnout');
  await expectPrices(serve, await batchPrices([tape], market, '--model', 'burnout'));
  const { history } = await (await serve.get('/api/pools/A/history')).json();
  const moved = history.find(({ modelVersion }) => modelVersion.startsWith('burnout'));
  expect(history.map(({ price }) => price)).not.toContain(null);
  expect(Math.abs(moved.price - original[0].price)).toBeGreaterThan(0.01);
  expect(moved.explanation.model).toBeCloseTo(moved.price - original[0].price, 5);
  await command('model', 'publish', 'modern', '--challenger');
  await eventually(async () => {
    const { challengers } = await (await serve.get('/api/pools/A/risk')).json();
    expect(challengers.map(({ model }) => model)).toEqual(['modern']);
  });
  expect((await command('model', 'rollback')).champion.name).toBe('ecml');
  await expectPrices(serve, original);
  expect(await woodhead(['model', 'rollback', '--url', serve.url])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('nothing to roll back'),
  });

  const slip = write('slip.csv', ['DATE,MORTGAGE30US', '2020-03-19,0.47']);
  expect((await command('feed', slip)).market.held).toMatchObject([{ value: 0.47 }]);
  expect(await batchPrices([tape, slip], market)).toEqual(original);
  expect(await serve.metrics()).toContain('woodhead_market_values_held 1');
  await expectPrices(serve, original);
  await command('market', 'confirm', 'mortgage30', '2020-03-19');
  await eventually(async () => expect((await serve.pools())[0].mortgageRatePercent).toBe(0.47));

  const loanEvents = ['L5', 'L8', 'L11'].map((loanId) => ({
    loanId,
    report: { month: '2020-03', poolId: 'B' },
  }));
  expect(await (await serve.post('/api/feed', { loanEvents })).json()).toMatchObject({
    accepted: 3,
    setAside: 0,
  });
  await eventually(async () =>
    expect((await serve.pools()).map(({ poolId, loanCount }) => [poolId, loanCount])).toEqual([
      ['A', 5],
      ['B', 6],
    ]),
  );
});

test('a mistake is explained in a line', async () => {
  const dataDir = scratchFolder();
  const mistakes = [
    [['serve', '--data-dir', dataDir, '--port', await busyPort()], 6, /Cannot listen on port \d+.*in use/],
    [['serve', 'no-such-file.csv', '--data-dir', scratchFolder(), '--port', '0'], 3, /no-such-file\.csv/],
    [['feed', 'tape.csv', '--data-dir', scratchFolder()], 6, /No pipeline is serving/],
    [['tracker'], 2, /needs KAFKA_BROKERS/],
  ];
  for (const [args, code, message] of mistakes) {
    const result = await woodhead(args);
    expect(result).toMatchObject({ code, stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/\n\s+at /);
  }
});

test('the demo takes a free port, shows prices moving and leaves nothing behind', async () => {
  const [port, TMPDIR] = [await busyPort(), scratchFolder()];
  const flags = ['--port', port, '--loans', '60', '--pools', '2', '--ticks', '3', '--interval', '0'];
  const { code, stdout } = await woodhead(['demo', ...flags], { TMPDIR });
  expect(code).toBe(0);
  expect(/is at http:\/\/127\.0\.0\.1:(\d+)/.exec(stdout)[1]).not.toBe(port);
  const prices = stdout.match(/^SIM-0001 .*/gm).map((line) => line.split(/\s+/)[4]);
  expect(prices).toHaveLength(4);
  expect(new Set(prices).size).toBeGreaterThan(2);
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test('a loan state that a starting pricer cannot read is set aside, and only once', async () => {
  const env = { WOODHEAD_STATE_DIR: scratchFolder(), WOODHEAD_LOG_LEVEL: 'error' };
  for (const start of [1, 2]) {
    const letters = await withRuntime(env, async (runtime) => {
      const { records } = await runtime.context('test');
      if (start === 1) await records.bus.send('loan-states', [{ key: 'A', value: Buffer.from('not Avro') }]);
      await (await runPricer(runtime, { threads: 1 })).settled();
      return valuesIn(records, TOPICS.deadLetters);
    });
    expect(letters).toMatchObject([{ source: { topic: 'loan-states', offset: 0 } }]);
  }
});
