import { accessSync, constants, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, WoodheadError } from '../../shared/errors.js';

/** A file that a long computation ends in. It is checked first, so that no work is lost to a bad path. */
export class ResultFile {
  constructor(
    readonly path: string,
    inputPaths: readonly string[],
    private readonly flag = '--out',
  ) {
    const statsOf = (one: string) => this.attempt(() => statSync(one, { throwIfNoEntry: false }));
    const held = statsOf(path);
    if (held && !held.isFile())
      throw new WoodheadError('usage', `${flag}: ${path} is not a file. Name a file.`);
    if (held && inputPaths.map(statsOf).some((input) => input?.ino === held.ino && input.dev === held.dev))
      throw new WoodheadError('usage', `${flag}: ${path} is one of the inputs. Name another file.`);
    this.attempt(() => {
      mkdirSync(dirname(path), { recursive: true });
      accessSync(dirname(path), constants.W_OK);
    });
  }

  /** In one step, so that nothing reads half of it. */
  write(contents: string): void {
    const draft = `${this.path}.${process.pid}.tmp`;
    this.attempt(() => {
      writeFileSync(draft, contents);
      renameSync(draft, this.path);
    });
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new WoodheadError('usage', `${this.flag}: ${this.path} cannot be written: ${messageOf(error)}.`, {
        cause: error,
      });
    }
  }
}
