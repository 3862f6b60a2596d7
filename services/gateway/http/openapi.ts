import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import type { Route } from './api.js';

interface Schema {
  description?: string;
  properties?: Record<string, Schema>;
  required?: string[];
}

const ROOT = dirname(createRequire(import.meta.url).resolve('woodhead/package.json'));
const readJson = <T>(...path: string[]): T => JSON.parse(readFileSync(join(ROOT, ...path), 'utf8')) as T;

function schemaOf(type: z.ZodType): Schema {
  const schema = z.toJSONSchema(type, { io: 'input', unrepresentable: 'any' });
  delete schema.$schema;
  return schema as Schema;
}

function parametersOf({ ids, query }: Route): object[] {
  const { properties = {}, required = [] } = query ? schemaOf(query) : {};
  return [
    ...ids.map((name) => ({
      name,
      in: 'path',
      required: true,
      description: `Any text, percent-encoded. For "." or "..", put "-" here and add ?${name}= with the id.`,
      schema: { type: 'string' },
    })),
    ...Object.entries(properties).map(([name, { description, ...schema }]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      description,
      schema,
    })),
  ];
}

const FILE = { type: 'string', format: 'binary' };
const FILES = {
  'multipart/form-data': { schema: { type: 'object', properties: { file: { type: 'array', items: FILE } } } },
  'application/octet-stream': { schema: FILE },
};

function requestBodyOf({ body, takesFiles }: Route): object | undefined {
  if (takesFiles) return { required: true, content: FILES };
  return body && { required: true, content: { 'application/json': { schema: schemaOf(body) } } };
}

function operationOf(route: Route, answer: object | undefined): object {
  const { method, path, summary, access, produces = 'application/json' } = route;
  const words = path
    .replace('/api', '')
    .replace(/[^a-z]+(.?)/gi, (_gap, letter: string) => letter.toUpperCase());
  const error = { 'application/json': { schema: { $ref: '#/components/schemas/ApiError' } } };
  return {
    operationId: method.toLowerCase() + words,
    summary,
    security: access === 'anyone' ? [] : [{ token: [access] }],
    parameters: parametersOf(route),
    requestBody: requestBodyOf(route),
    responses: {
      200: { description: 'Done.', content: { [produces]: { schema: answer ?? {} } } },
      default: { description: 'Refused or failed.', content: error },
    },
  };
}

/** Requests are described by the schemas that check them, and answers by the types that their handlers return. */
export function openApiDocument(routes: readonly Route[]): object {
  const { answers, schemas } = readJson<{ answers: Record<string, object>; schemas: object }>(
    'schemas',
    'api.json',
  );
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes)
    (paths[route.path] ??= {})[route.method.toLowerCase()] = operationOf(route, answers[route.name]);
  const { version, description } = readJson<{ version: string; description: string }>('package.json');
  return {
    openapi: '3.1.0',
    info: { title: 'Woodhead', version, description },
    paths,
    components: { schemas, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
