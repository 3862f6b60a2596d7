// The files that a method's command ends in.
import { resolve } from 'node:path';
import { WoodheadError } from '../../../shared/errors.js';
import { note } from '../output.js';
import { ResultFile } from '../result-file.js';

/** Each is named by its flag, and checked before the work begins. */
export class Results<Flag extends string> {
  private readonly files = new Map<string, ResultFile>();

  constructor(
    paths: Record<Flag, string | undefined>,
    read: readonly (string | readonly string[] | undefined)[],
  ) {
    for (const [flag, path] of Object.entries<string | undefined>(paths)) {
      if (path === undefined) continue;
      const taken = [...this.files].find(([, file]) => resolve(file.path) === resolve(path));
      if (taken)
        throw new WoodheadError(
          'usage',
          `${taken[0]} and ${flag} both name ${path}. Give each its own file.`,
        );
      this.files.set(
        flag,
        new ResultFile(
          path,
          read.flatMap((one) => one ?? []),
          flag,
        ),
      );
    }
  }

  /** Does nothing if the flag was not given. */
  async write(flag: Flag, contents: () => string | Promise<string>): Promise<void> {
    const file = this.files.get(flag);
    if (!file) return;
    file.write(await contents());
    note(`Wrote ${file.path}.`);
  }
}

export const jsonText = (document: unknown): string => `${JSON.stringify(document, null, 2)}\n`;

export const noteWarnings = (warnings: readonly string[]): void =>
  warnings.forEach((text) => note(`Warning: ${text}`));
