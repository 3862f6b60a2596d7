import { gunzipSync } from 'node:zlib';
import fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import { dashboard } from '../../services/gateway/dashboard/plugin.js';

function server() {
  const app = fastify().register(dashboard);
  onTestFinished(() => app.close());
  return app;
}

test('the page may run only its own files, and each that it names is served', async () => {
  const app = server();
  const { body, headers } = await app.inject('/');
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(headers['content-security-policy']).not.toMatch(/unsafe|\*|https?:/);
  const paths = [...body.matchAll(/(?:src|href)="(.*?)"/g)].map(([, path]) => `/${path}`);
  const answers = await Promise.all(paths.map((path) => app.inject(path)));
  expect(answers.map(({ statusCode }) => statusCode)).toEqual([200, 200, 200]);
});

test('a file is compressed for a browser that takes it, and not sent twice', async () => {
  const app = server();
  const url = '/assets/main.js';
  const plain = await app.inject(url);
  const zipped = await app.inject({ url, headers: { 'accept-encoding': 'gzip, br' } });
  expect(gunzipSync(zipped.rawPayload).equals(plain.rawPayload)).toBe(true);
  expect((await app.inject({ url, headers: { 'if-none-match': plain.headers.etag } })).statusCode).toBe(304);
});
