// `serve` leaves its address in its data folder, which is how `feed` and `model` find an embedded pipeline.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const fileIn = (dataDir: string): string => join(dataDir, 'gateway-url');

export function leaveAddress(dataDir: string, url: string): { close(): void } {
  mkdirSync(dataDir, { recursive: true });
  writeFileSync(fileIn(dataDir), `${url}\n`);
  return { close: () => rmSync(fileIn(dataDir), { force: true }) };
}

export function addressIn(dataDir: string): string | null {
  try {
    return readFileSync(fileIn(dataDir), 'utf8').trim();
  } catch {
    return null;
  }
}
