import { WoodheadError } from '../errors.js';
import type { FeedBatch } from './feed.js';
import type { ReadOptions } from './options.js';
import { emptySummary, type InputSummary } from './summary.js';

export interface Inputs extends AsyncIterable<FeedBatch> {
  readonly summary: InputSummary;
}

export function readInputs(paths: readonly string[], options: ReadOptions = {}): Inputs {
  void options;
  return {
    summary: emptySummary(),
    [Symbol.asyncIterator]() {
      throw new WoodheadError('input', `${paths[0]} cannot be read: the readers are not written yet.`);
    },
  };
}
