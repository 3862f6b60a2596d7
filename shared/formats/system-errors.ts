const CAUSES: Record<string, string> = {
  ENOENT: 'does not exist. Check the path',
  ENOTDIR: 'does not exist. Check the path',
  EISDIR: 'is a folder. Name a file',
  EACCES: 'may not be read by this user. Check its permissions',
};

/** Why a path could not be read and what to do, to follow the path in a message; undefined for an unusual failure. */
export const systemCauseOf = (error: unknown): string | undefined =>
  CAUSES[(error as NodeJS.ErrnoException | null)?.code ?? ''];
