// Delimited text (RFC 4180, with any separator). It is split here and not by a CSV library because a stray quote must
// cost one row and not the rest of the file, and every row must keep its line number and text.
import type { Bytes } from './bytes.js';
import { type Grid, isBlankRow, LIMITS, overLimit, type RawRow, type Stray } from './grid.js';
import { Decoder, LineCutter } from './text.js';

const SEPARATORS: Record<string, string> = { '\t': 'tab', '|': 'pipe', ';': 'semicolon', ',': 'comma' };

const SNIFFED_LINES = 120;

/** A quote that has not closed after this many lines was a stray one. */
const MAX_LINES_IN_A_ROW = 50;

/** Where the quoted cell that opens at `open` closes; -1 if it does not. */
function closingQuote(text: string, open: number): number {
  let at = text.indexOf('"', open + 1);
  while (at !== -1 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

function skipSpaces(text: string, from: number): number {
  while (text[from] === ' ') from++;
  return from;
}

/** `open` when a quote is still open at the end, and `stray` when one closes in the middle of a cell. */
function splitQuoted(text: string, separator: string, forgiving: boolean): string[] | 'open' | 'stray' {
  const cells: string[] = [];
  for (let start = 0, end = 0; start <= text.length; start = end + 1) {
    const open = skipSpaces(text, start);
    if (text[open] === '"') {
      const close = closingQuote(text, open);
      end = skipSpaces(text, close + 1);
      if (close !== -1 && (end === text.length || text[end] === separator)) {
        cells.push(text.slice(open + 1, close).replaceAll('""', '"'));
        continue;
      }
      if (!forgiving) return close === -1 ? 'open' : 'stray';
    }
    end = text.indexOf(separator, start);
    if (end === -1) end = text.length;
    cells.push(text.slice(start, end));
  }
  return cells;
}

/** One line alone, with any quote that does not enclose a cell kept as text. */
const splitLine = (line: string, separator: string) => splitQuoted(line, separator, true) as string[];

/** The separator that most lines have most of. Commas count half, since they also occur in numbers and names. */
function separatorOf(lines: readonly string[]): string {
  const declared = /^"?sep=(.)"?$/i.exec(lines[0].replace('\ufeff', ''))?.[1];
  if (declared && declared in SEPARATORS) return declared;
  const unquoted = lines.map((line) => line.replace(/"[^"]*"/g, ''));
  const score = (separator: string) => {
    const counts = unquoted.map((line) => line.split(separator).length - 1).filter((count) => count > 0);
    const median = counts.sort((a, b) => a - b)[counts.length >> 1] ?? 0;
    return median * counts.length * (separator === ',' ? 1 : 2);
  };
  return Object.keys(SEPARATORS).reduce((best, next) => (score(next) > score(best) ? next : best), ',');
}

class RowSplitter {
  private waiting: string[] = [];
  private linesDone = 0;
  private width = 0;

  constructor(
    private readonly label: string,
    private readonly separator: string,
  ) {}

  split(more: string[], isLast: boolean): RawRow[] {
    const lines = this.waiting.concat(more);
    const rows: RawRow[] = [];
    let at = 0;
    while (at < lines.length) {
      const text = lines[at];
      if (text === '') {
        at++;
        continue;
      }
      const line = this.linesDone + at + 1;
      if (text.length > LIMITS.lineCharacters) throw this.tooLong(line);
      const quoted = text.includes('"') ? this.quotedRow(lines, at, isLast) : undefined;
      if (quoted === null) break;
      const cells = quoted?.cells ?? this.splitPlain(text);
      if (cells.length > LIMITS.columns)
        throw overLimit(`${this.label} line ${line}`, 'columns', LIMITS.columns);
      if (!isBlankRow(cells)) rows.push({ line, cells, text: quoted?.text ?? text });
      at += quoted?.lineCount ?? 1;
    }
    this.waiting = lines.slice(at);
    this.linesDone += at;
    return rows;
  }

  tooLong(line = this.linesDone + this.waiting.length + 1): Error {
    return overLimit(`${this.label} line ${line}`, 'characters', LIMITS.lineCharacters);
  }

  /** Twice as fast as `String.split`, since a row is nearly always as wide as the one before. */
  private splitPlain(text: string): string[] {
    const separator = this.separator.charCodeAt(0);
    const cells = new Array<string>(this.width);
    let count = 0;
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      if (text.charCodeAt(at) !== separator) continue;
      cells[count++] = at === start ? '' : text.slice(start, at);
      start = at + 1;
    }
    cells[count++] = text.slice(start);
    if (count !== this.width) cells.length = this.width = count;
    return cells;
  }

  /** Null when the row needs lines that have yet to be read. */
  private quotedRow(lines: string[], at: number, isLast: boolean) {
    let text = lines[at];
    for (
      let lineCount = 1;
      lineCount <= MAX_LINES_IN_A_ROW && text.length <= LIMITS.lineCharacters;
      lineCount++
    ) {
      const cells = splitQuoted(text, this.separator, false);
      if (cells === 'stray') break;
      if (cells !== 'open') {
        if (lineCount > 1 && this.areWholeRows(lines[at], lines[at + lineCount - 1], cells.length)) break;
        return { cells, text, lineCount };
      }
      if (at + lineCount === lines.length && !isLast) return null;
      if (at + lineCount === lines.length) break;
      text += `\n${lines[at + lineCount]}`;
    }
    return { cells: splitLine(lines[at], this.separator), text: lines[at], lineCount: 1 };
  }

  /** Two stray quotes in one column look like one cell of several lines, and would hide the rows between them. */
  private areWholeRows(first: string, last: string, width: number): boolean {
    return width > 2 && [first, last].every((line) => splitLine(line, this.separator).length === width);
  }
}

function isBinary(text: string): boolean {
  const sample = text.slice(0, 2000);
  return sample.replace(/[^\p{Cc}]|[\t\n\r\f\0]/gu, '').length > sample.length / 20;
}

export function delimitedGrid(
  bytes: Bytes,
  name: string,
  start: Buffer,
  encoding: string | undefined,
): Grid | Stray {
  const { label } = bytes;
  const sniffer = new Decoder(start, encoding);
  const sample = sniffer.decode(start) + sniffer.decode(null);
  if (isBinary(sample)) return { label, reason: 'It is not text, a workbook, Parquet, zip or gzip.' };
  if (/^\s*(\{\s*"|<\?xml|[[<].{4096})/.test(sample))
    return { label, reason: 'It is JSON or XML, not a table.' };
  const separator = separatorOf(sample.split(/\r\n?|\n/, SNIFFED_LINES));

  async function* rows(): AsyncGenerator<RawRow[]> {
    const [decoder, cutter, splitter] = [
      new Decoder(start, encoding),
      new LineCutter(),
      new RowSplitter(label, separator),
    ];
    const take = (chunk: Buffer | null) => {
      const slice = splitter.split(cutter.cut(decoder.decode(chunk), !chunk), !chunk);
      // A character is at most four bytes.
      if (decoder.heldBytes / 4 + cutter.heldCharacters > LIMITS.lineCharacters) throw splitter.tooLong();
      if (decoder.usedCodePage) grid.guessedCodePage = encoding === undefined;
      if (decoder.usedCodePage || !grid.format)
        grid.format = `${decoder.encoding}, ${SEPARATORS[separator]}-separated`;
      return slice;
    };
    for await (const chunk of bytes.chunks()) yield take(chunk);
    yield take(null);
  }
  const grid: Grid = {
    label,
    name,
    format: '',
    typed: false,
    hasStoredNumbers: false,
    guessedCodePage: false,
    rows,
  };
  return grid;
}
