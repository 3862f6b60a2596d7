// What every command that reads loan or market files shares: its flags, the reading, and what it tells a person.
import { type Command, Option } from 'commander';
import { WoodheadError } from '../../shared/errors.js';
import type { FeedBatch } from '../../shared/formats/feed.js';
import type { Inputs } from '../../shared/formats/inputs.js';
import {
  DATE_ORDERS,
  DECIMAL_MARKS,
  OBSERVED_FROM,
  RATE_UNITS,
  type ReadOptions,
} from '../../shared/formats/options.js';
import { SetAsideFile } from '../../shared/formats/set-aside-file.js';
import type { InputSummary } from '../../shared/formats/summary.js';
import { MarketHistory } from '../../shared/market/history.js';
import type { Month } from '../../shared/mortgage/calendar.js';
import type { LoanEvent } from '../../shared/mortgage/loan.js';
import { addEvent, emptyRecord, type LoanRecord } from '../../shared/mortgage/record.js';
import { monthArgument } from './arguments.js';
import { counted, note, Progress, whole } from './output.js';

const REJECTIONS_SHOWN = 5;

/** The flags of `addInputOptions`, and the two that a command declares itself. */
export interface InputFlags extends Omit<ReadOptions, 'mapping'> {
  mapping?: string;
  setAside?: string;
  market?: string | string[];
  asOf?: Month;
}

export interface Book {
  records: Map<string, LoanRecord>;
  market: MarketHistory;
  latestReportMonth: Month | null;
  summary: InputSummary;
}

export function addInputOptions(command: Command): Command {
  const options = [
    new Option('--set-aside <file>', 'keep every rejected row, with its place and reason, in this CSV file'),
    new Option('--mapping <file>', 'JSON file that gives your words for our columns and statuses'),
    new Option('--date-order <order>', 'how to read dates such as 01/02/24').choices(DATE_ORDERS),
    new Option('--decimal <mark>', 'how to read numbers such as 1,234').choices(DECIMAL_MARKS),
    new Option('--rate-unit <unit>', 'whether note rates are written 6.125 or 0.06125').choices(RATE_UNITS),
    new Option('--encoding <name>', 'code page of text that is not Unicode, such as windows-1250'),
    new Option('--sheet <name>', 'read only this worksheet of a workbook'),
    new Option(
      '--tape-month <YYYY-MM>',
      'month of a tape that has no report month (default: --as-of)',
    ).argParser(monthArgument),
    new Option('--observed-from <start>', "since when a tape's loans were watched for exits").choices(
      OBSERVED_FROM,
    ),
  ];
  for (const option of options) command.addOption(option.helpGroup('Reading files:'));
  return command;
}

export async function readOptionsOf(flags: InputFlags): Promise<ReadOptions> {
  const { encoding, dateOrder, decimal, rateUnit, sheet, observedFrom } = flags;
  const mapping =
    flags.mapping === undefined
      ? undefined
      : (await import('../../shared/formats/mapping-file.js')).loadMapping(flags.mapping);
  return {
    mapping,
    encoding,
    dateOrder,
    decimal,
    rateUnit,
    sheet,
    observedFrom,
    tapeMonth: flags.tapeMonth ?? flags.asOf,
  };
}

/** The batches of `--market` and INPUT..., with progress shown and `--set-aside` written as they are taken. */
export async function openInputs(inputPaths: readonly string[], flags: InputFlags): Promise<Inputs> {
  const { readInputs } = await import('../../shared/formats/inputs.js');
  const paths = [flags.market ?? [], inputPaths].flat();
  const inputs = readInputs(paths, await readOptionsOf(flags));
  const { summary } = inputs;
  async function* batches(): AsyncGenerator<FeedBatch> {
    const setAside = flags.setAside === undefined ? null : new SetAsideFile(flags.setAside);
    const progress = new Progress();
    try {
      for await (const batch of inputs) {
        setAside?.write(batch.rejections);
        progress.update(() => `Reading: ${counted(summary.rows, 'row')} so far`);
        yield batch;
      }
    } finally {
      progress.done();
      setAside?.close();
    }
  }
  return { summary, [Symbol.asyncIterator]: batches };
}

/** A modification changes neither of these, so a change is a correction, or else two loans with one id. */
function isAnotherLoan({ terms: held }: LoanRecord, { terms }: LoanEvent): boolean {
  if (!held || !terms) return false;
  return (
    terms.originalBalance !== held.value.originalBalance ||
    terms.firstPaymentMonth !== held.value.firstPaymentMonth
  );
}

function notesOnIds(records: Book['records'], clashing: ReadonlySet<string>): string[] {
  const orphans = [...records.values()].filter(({ terms }) => !terms).map(({ loanId }) => loanId);
  const some = (ids: readonly string[]) =>
    `${counted(ids.length, 'loan')} (${ids.slice(0, 3).join(', ')}${ids.length > 3 ? ', ...' : ''})`;
  return [
    orphans.length > 0 &&
      `Left out ${some(orphans)} with reports but no terms. Add the origination file or tape.`,
    clashing.size > 0 &&
      `The original balance or first payment differs between rows for ${some([...clashing])}. The later row holds; if they are different loans, give them different ids.`,
  ].filter((text) => text !== false);
}

/** Reads INPUT... and `--market` into memory. `add` lets a caller keep the reports in a form of its own. */
export async function loadBook(
  inputPaths: readonly string[],
  flags: InputFlags,
  add: (record: LoanRecord, event: LoanEvent) => unknown = addEvent,
): Promise<Book> {
  const inputs = await openInputs(inputPaths, flags);
  const book: Book = {
    records: new Map(),
    market: new MarketHistory(),
    latestReportMonth: null,
    summary: inputs.summary,
  };
  const clashing = new Set<string>();
  for await (const { loanEvents, observations } of inputs) {
    for (const observation of observations) book.market.add(observation);
    for (const event of loanEvents) {
      let record = book.records.get(event.loanId);
      if (!record) book.records.set(event.loanId, (record = emptyRecord(event.loanId)));
      if (isAnotherLoan(record, event)) clashing.add(event.loanId);
      add(record, event);
      if (event.report) book.latestReportMonth = Math.max(book.latestReportMonth ?? 0, event.report.month);
    }
  }
  book.summary.notes.push(...notesOnIds(book.records, clashing));
  return book;
}

/** `--as-of`, or else the latest reported month, or else the latest month with a mortgage rate and a curve. */
export function asOfMonthOf(
  book: Pick<Book, 'market' | 'latestReportMonth'>,
  asOf: Month | undefined,
): Month {
  const month = asOf ?? book.latestReportMonth ?? book.market.latestMonth();
  if (month !== null) return month;
  throw new WoodheadError(
    'market',
    'No loan has a report, and the market data lacks a mortgage rate or a Treasury curve, so there is no month to stand at. Give --market a folder that has both.',
  );
}

/** What did not get into the result, and why. */
export function leftOutLines(summary: InputSummary, rejectionsShown: number): string[] {
  const { skipped, loansWithoutPerformance, notModelled, rejections, setAside, rows, notes } = summary;
  const lines = skipped.map(({ path, reason }) => `Skipped ${path}: ${reason}`);
  if (loansWithoutPerformance > 0)
    lines.push(`Left out ${counted(loansWithoutPerformance, 'loan')} with no performance row.`);
  for (const { kind, count, balance } of notModelled)
    lines.push(
      `Left out ${counted(count, `${kind} loan`)} with a balance of ${whole(balance)}: only level-payment, fixed-rate first liens are modelled.`,
    );
  if (setAside > 0) lines.push(`Set aside ${whole(setAside)} of ${counted(rows, 'row')}:`);
  for (const { place, reason } of rejections.slice(0, rejectionsShown)) lines.push(`  ${place}: ${reason}`);
  if (setAside > rejectionsShown)
    lines.push(`  and ${whole(setAside - rejectionsShown)} more. --set-aside FILE keeps them all.`);
  return [...lines, ...notes];
}

/** Tells a person, on standard error, what was assumed, left out or set aside. */
export function noteInputSummary(summary: InputSummary): void {
  for (const { path, notes } of summary.files) for (const text of notes) note(`${path}: ${text}`);
  for (const line of leftOutLines(summary, REJECTIONS_SHOWN)) note(line);
}
