// Files into a pipeline, for `feed` and for the inputs of `serve`.
import { createHash } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { InputSummary } from '../../../shared/formats/summary.js';
import { describeHeld } from '../../../shared/market/history.js';
import type { MarketStatus } from '../../../shared/messaging/control.js';
import { TOPICS } from '../../../shared/messaging/topics.js';
import { formatMonth, type Month } from '../../../shared/mortgage/calendar.js';
import { openLocalStore } from '../../../shared/wiring.js';
import { Feeder } from '../../feeder/feeder.js';
import { type FeedTally, replayInputs } from '../../feeder/replay.js';
import { type InputFlags, noteInputSummary, openInputs, readOptionsOf } from '../inputs.js';
import { counted, note } from '../output.js';
import type { Connection } from './connection.js';
import type { Runtime } from './runtime.js';

const HELD_VALUES_SHOWN = 5;

export async function feedFiles(
  paths: readonly string[],
  flags: InputFlags,
  feed: Connection['feed'],
): Promise<FeedTally & InputSummary> {
  const inputs = await openInputs(paths, flags);
  const tally = await replayInputs(inputs, feed, flags.asOf);
  noteInputSummary(inputs.summary);
  return { ...inputs.summary, ...tally };
}

export function describeFeed({ loanEvents, observations, positions, quotes, afterAsOf }: FeedTally): string {
  const later = afterAsOf > 0 ? ` (kept back ${counted(afterAsOf, 'later record')} for --as-of)` : '';
  const desk =
    positions + quotes > 0 ? `${counted(positions, 'position')}, ${counted(quotes, 'quote')}, ` : '';
  return `${desk}${counted(loanEvents, 'loan event')} and ${counted(observations, 'market observation')}${later}`;
}

/** Warns of whatever will keep the prices from being what the user expects. */
export function noteMarketStatus({ asOf, held }: MarketStatus, wantedMonth: Month | undefined): void {
  if (asOf === null)
    note(
      'Nothing can be priced until there is a mortgage rate and a Treasury curve. Send them with `woodhead feed --market DIR`.',
    );
  else if (wantedMonth !== undefined && asOf !== formatMonth(wantedMonth))
    note(
      `The stream stands at ${asOf}, its newest month with a mortgage rate and a curve, and not at ${formatMonth(wantedMonth)}.`,
    );
  for (const each of held.slice(0, HELD_VALUES_SHOWN)) note(describeHeld(each));
  if (held.length > 0)
    note(`${counted(held.length, 'value')} held back. Feed corrections, or run \`woodhead market confirm\`.`);
}

/** Changes when a file does. Null for a pipe, or a path that the readers will have to explain. */
function stampOf(path: string): unknown {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isFile()) return [resolve(path), stats.size, stats.mtimeMs];
  if (!stats?.isDirectory()) return null;
  const files = readdirSync(path, { recursive: true, withFileTypes: true }).filter(
    (entry) => !entry.isDirectory(),
  );
  return files
    .map((file) => join(file.parentPath ?? file.path, file.name))
    .sort()
    .map(stampOf);
}

/**
 * Feeds the files that `serve` was started with, unless it has fed just these before. Rows read later outrank
 * earlier ones, so feeding them at every restart would undo each correction sent since.
 */
export async function feedOnce(runtime: Runtime, paths: readonly string[], flags: InputFlags): Promise<void> {
  const stamps = [flags.market ?? [], paths].flat().map((path) => {
    try {
      return stampOf(path);
    } catch {
      return null;
    }
  });
  if (stamps.length === 0) return;
  const { records } = await runtime.context('feeder');
  const reading = JSON.stringify([stamps, flags.asOf, await readOptionsOf(flags)]);
  const key = createHash('sha256').update(reading).digest('hex');
  const store = await runtime.own(await openLocalStore(runtime.configuration, 'feeder'));
  const fed = await store.partition(0, await records.bus.topicIdentity(TOPICS.loanEvents.name));
  if (!stamps.includes(null) && fed.get(key))
    return note('These files were fed before and have not changed. `woodhead feed` sends them again.');
  const feeder = new Feeder(records);
  note(`Fed ${describeFeed(await feedFiles(paths, flags, (batch) => feeder.accept(batch)))}.`);
  await fed.write([[key, Buffer.from(new Date().toISOString())]], 0);
}
