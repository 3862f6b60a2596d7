import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, startProcess, startServe, writeFiles } from '../pipeline/serving.js';
import { cleanEnvironment, scratchFolder, WOODHEAD, woodhead } from '../support/cli.js';

const DEMO = ['demo', '--port', '0', '--loans', '20', '--pools', '1', '--interval', '0'];

function start(args, { env = {}, stdout = 'pipe' } = {}) {
  const options = { env: { ...cleanEnvironment(), ...env }, stdio: ['ignore', stdout, 'pipe'] };
  const child = spawn(process.execPath, [WOODHEAD, ...args], options);
  onTestFinished(() => void child.kill('SIGKILL'));
  return Object.assign(child, { code: once(child, 'close').then(([code]) => code) });
}

test.runIf(existsSync('/dev/full'))(
  'a result that does not fit on the disk is a failure, with a message',
  async () => {
    const stdout = openSync('/dev/full', 'w');
    onTestFinished(() => closeSync(stdout));
    const child = start(['speeds', '--coupon', '5'], { stdout });
    expect(await text(child.stderr)).toMatch(/^woodhead: Standard output cannot be written: ENOSPC.*\n$/);
    expect(await child.code).toBe(2);
  },
);

test('a command finishes when nobody reads its notes', async () => {
  const { tape, market } = writeFiles();
  const child = start(['price', tape, '--market', market, '--paths', '8', '--json']);
  child.stderr.destroy();
  const { pools, warnings } = JSON.parse(await text(child.stdout));
  expect([pools.length, warnings.length > 0, await child.code]).toEqual([3, true, 0]);
});

test('the demo leaves nothing behind when its reader goes', async () => {
  const TMPDIR = scratchFolder();
  const child = start(DEMO, { env: { TMPDIR } });
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([await child.code, readdirSync(TMPDIR)]).toEqual([0, []]);
});

test('the demo leaves nothing behind when its terminal closes', async () => {
  const TMPDIR = scratchFolder();
  const demo = await startProcess(DEMO, { TMPDIR });
  expect([await demo.stop('SIGHUP'), readdirSync(TMPDIR)]).toEqual([0, []]);
});

test('the demo says when it has nowhere to work', async () => {
  const result = await woodhead(DEMO, { TMPDIR: join(scratchFolder(), 'none') });
  expect(result).toMatchObject({ code: 6, stderr: expect.stringMatching(/^woodhead: .*Set TMPDIR.*\n$/) });
});

test('serve does not feed a folder again because its own data folder, inside it, has changed', async () => {
  const { folder } = writeFiles();
  for (const expected of [/^Fed /m, /^These files were fed before/m]) {
    const serve = await startServe([folder, '--paths', '8'], {}, join(folder, '.woodhead'));
    await eventually(() => expect(serve.output).toContain('Up to date'));
    expect(serve.output).toMatch(expected);
    await serve.stop();
  }
});
