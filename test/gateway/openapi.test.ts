import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { apiSchemas } from '../../scripts/api-schemas.js';
import { loneGateway } from './harness.js';

const committed = JSON.parse(readFileSync('schemas/api.json', 'utf8'));

test("schemas/api.json describes today's types", () => {
  expect(committed, 'Run `npm run api-schemas`.').toEqual(JSON.parse(JSON.stringify(apiSchemas())));
});

test('the document has every route, with the limits that are checked, and the manual has them too', async () => {
  const { paths } = (await loneGateway()).document;
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(routes).toEqual(expect.arrayContaining(Object.keys(committed.answers)));
  const manual = readFileSync('docs/api.md', 'utf8');
  expect(routes.filter((route) => !manual.includes(`\`${route}\``))).toEqual([]);
  expect(paths['/api/pools/{poolId}/loans'].get.parameters).toContainEqual(
    expect.objectContaining({
      name: 'limit',
      required: false,
      schema: expect.objectContaining({ maximum: 1000 }),
    }),
  );
  const { schema } = paths['/api/pools/{poolId}/what-if'].post.requestBody.content['application/json'];
  expect(schema.properties.settings.properties.severityPercent).toMatchObject({ minimum: 0, maximum: 100 });
});
