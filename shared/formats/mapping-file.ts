import { z } from 'zod';
import { WoodheadError } from '../errors.js';
import { readJsonFile } from './json-file.js';
import type { Mapping } from './options.js';

export const MAPPING = z.strictObject({
  version: z.literal(1).optional(),
  columns: z.record(z.string(), z.string().nullable()).optional(),
  statuses: z.record(z.string(), z.string()).optional(),
});

export function loadMapping(path: string): Mapping {
  const result = MAPPING.safeParse(readJsonFile(path, 'usage'));
  if (result.success) return result.data;
  const [{ path: place, message }] = result.error.issues;
  throw new WoodheadError(
    'usage',
    `${[path, ...place].join(', ')}: ${message}. Expected a mapping such as {"columns": {"note_rate": "CPN"}, "statuses": {"PIF": "prepaid"}}.`,
  );
}
