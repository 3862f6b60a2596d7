import { Option } from 'commander';
import type { InputFlags } from '../inputs.js';
import { note, plainText, print, printJson } from '../output.js';
import { ResultFile } from '../result-file.js';

export interface ReportFlags {
  report?: string;
  json?: boolean;
}

/** Flags for cash that these comparisons fix for themselves. */
export const HOLDER_FLAGS = '--settings --quote --strip --guaranteed --servicing-fee --delay'.split(' ');

export const reportOption = (): Option =>
  new Option('--report <file>', 'write an HTML report with charts here');

/** Checks the report's path now, and returns the step that shows a result. */
export function reporterFor(
  inputPaths: readonly string[],
  flags: ReportFlags & InputFlags & { model?: string },
) {
  const read = [inputPaths, flags.market, flags.model, flags.mapping].flatMap((paths) => paths ?? []);
  const out = flags.report === undefined ? null : new ResultFile(flags.report, read, '--report');
  return (result: { document: object; summary: string; table: string; page: () => string }): void => {
    if (flags.json) printJson(result.document);
    else print(`${plainText(result.summary)}\n\n${result.table}`);
    out?.write(result.page());
    if (out) note(`Wrote ${out.path}.`);
  };
}
