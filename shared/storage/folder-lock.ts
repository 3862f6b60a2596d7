import { closeSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

// Pinned exactly: version 1.6.0 crashes Node 20 as it loads.
const { tryLock } = createRequire(import.meta.url)('fs-native-extensions') as {
  tryLock(descriptor: number): boolean;
};

export interface FolderLock {
  release(): void;
}

/**
 * Takes a folder, or answers undefined if it is taken. The kernel holds the lock, so kill -9 leaves nothing
 * stale, and it works between containers that share a volume, where process ids mean nothing.
 */
export function lockFolder(folder: string): FolderLock | undefined {
  const descriptor = openSync(join(folder, 'owner.lock'), 'a');
  if (tryLock(descriptor)) return { release: () => closeSync(descriptor) };
  closeSync(descriptor);
  return undefined;
}
