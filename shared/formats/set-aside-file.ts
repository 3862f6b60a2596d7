import { closeSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { messageOf, WoodheadError } from '../errors.js';
import { csvLine } from './csv-text.js';
import type { Rejection } from './feed.js';

const HEADER = 'place,reason,row\n';

/** Whether the path holds something other than an earlier list of rejections, such as the tape itself. */
function holdsOtherData(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0) return false;
  const [file, start] = [openSync(path, 'r'), Buffer.alloc(HEADER.length - 1)];
  readSync(file, start);
  closeSync(file);
  return !HEADER.startsWith(start.toString());
}

/** A CSV file of every row that was set aside. */
export class SetAsideFile {
  private readonly file: number;

  constructor(private readonly path: string) {
    if (this.attempt(() => holdsOtherData(path)))
      throw new WoodheadError(
        'usage',
        `${path} holds other data and was not replaced. Give --set-aside a new file.`,
      );
    this.file = this.attempt(() => openSync(path, 'w'));
    this.attempt(() => writeFileSync(this.file, HEADER));
  }

  write(rejections: readonly Rejection[]): void {
    const lines = rejections.map(({ place, reason, text }) => csvLine([place, reason, text]));
    if (lines.length > 0) this.attempt(() => writeFileSync(this.file, lines.join('')));
  }

  close(): void {
    closeSync(this.file);
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new WoodheadError(
        'usage',
        `${this.path} cannot be written: ${messageOf(error)}. Give --set-aside another file.`,
        {
          cause: error,
        },
      );
    }
  }
}
