// Serves the built dashboard. Its files hold no data, so they need no token.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyPluginAsync } from 'fastify';

/** This file runs from dist/, and under the tests from its source. */
const ASSETS = new URL(
  import.meta.url.endsWith('.ts') ? '../../../dist/services/gateway/dashboard/assets/' : './assets/',
  import.meta.url,
);

const FILES = [
  { path: '/', name: 'index.html', type: 'text/html; charset=utf-8' },
  { path: '/assets/main.js', name: 'main.js', type: 'text/javascript; charset=utf-8' },
  { path: '/assets/main.css', name: 'main.css', type: 'text/css; charset=utf-8' },
  { path: '/assets/icon.svg', name: 'icon.svg', type: 'image/svg+xml' },
];

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

async function load(name: string) {
  const plain = await readFile(fileURLToPath(new URL(name, ASSETS)));
  const digest = createHash('sha256').update(plain).digest('base64url').slice(0, 22);
  return { plain, zipped: await promisify(gzip)(plain), etag: `W/"${digest}"` };
}

export const dashboard: FastifyPluginAsync = async (app) => {
  for (const { path, name, type } of FILES) {
    const { plain, zipped, etag } = await load(name);
    app.get(path, (request, reply) => {
      // `no-cache` revalidates, so a page that is reloaded after an upgrade gets the new code.
      void reply.type(type).headers({
        'content-security-policy': POLICY,
        'x-content-type-options': 'nosniff',
        'cache-control': 'no-cache',
        vary: 'accept-encoding',
        etag,
      });
      if (request.headers['if-none-match'] === etag) return reply.code(304).send();
      if (!/\bgzip\b/.test(request.headers['accept-encoding'] ?? '')) return reply.send(plain);
      return reply.header('content-encoding', 'gzip').send(zipped);
    });
  }
};
