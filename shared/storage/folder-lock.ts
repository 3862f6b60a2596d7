import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { open } from 'lmdb';

export interface FolderLock {
  release(): Promise<void>;
}

const heldHere = new Set<string>();

/**
 * Takes a folder for this process, or answers undefined if another has it.
 *
 * Node has no file locks, but LMDB does: it lists the processes that are reading a database, and checks each
 * against a lock that the kernel drops when the process dies. So the owner is whoever keeps a read open on an
 * empty database, and kill -9 leaves nothing stale behind.
 */
export async function lockFolder(folder: string): Promise<FolderLock | undefined> {
  const path = join(realpathSync(folder), 'owner.lock');
  if (heldHere.has(path)) return undefined;
  const database = open({ path, noSubdir: true, overlappingSync: false });
  heldHere.add(path);
  const reading = database.useReadTransaction();
  const release = async () => {
    reading.done();
    await database.close();
    heldHere.delete(path);
  };
  database.readerCheck();
  const readers = [...database.readerList().matchAll(/^\s*(\d+)\s/gm)].map((match) => Number(match[1]));
  if (readers.every((pid) => pid === process.pid)) return { release };
  await release();
  return undefined;
}
