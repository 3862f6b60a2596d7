// From bytes to lines of text.
import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { WoodheadError } from '../../errors.js';

const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];
const USUAL_CODE_PAGE = 'windows-1252';

/** By the byte-order mark, or else by the zero half of most characters. */
function utf16Of(start: Buffer): 'utf-16le' | 'utf-16be' | null {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  const zeros = [0, 0];
  const length = Math.min(start.length, 512);
  for (let i = 0; i < length; i++) if (start[i] === 0) zeros[i % 2]++;
  if (Math.max(...zeros) <= length / 3) return null;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function decoderFor(encoding: string): TextDecoder {
  const windowsNames: Record<string, string> = {
    cp932: 'shift_jis',
    cp936: 'gbk',
    cp949: 'euc-kr',
    cp950: 'big5',
  };
  try {
    return new TextDecoder(windowsNames[encoding.toLowerCase()] ?? encoding);
  } catch (error) {
    throw new WoodheadError(
      'usage',
      `--encoding: "${encoding}" is not a known encoding. Expected one such as windows-1250.`,
      { cause: error },
    );
  }
}

/** Decodes one file from its start. A line that is not UTF-8 is read in the code page, so a mixed file reads too. */
export class Decoder {
  private readonly utf16: TextDecoder | null;
  private readonly codePage: TextDecoder;
  private held: Buffer = Buffer.alloc(0);
  usedCodePage = false;

  constructor(start: Buffer, encoding: string | undefined) {
    const utf16 = utf16Of(start);
    this.utf16 = utf16 && new TextDecoder(utf16);
    this.codePage = decoderFor(encoding ?? USUAL_CODE_PAGE);
  }

  get encoding(): string {
    return this.utf16 ? 'UTF-16' : this.usedCodePage ? this.codePage.encoding : 'UTF-8';
  }

  /** Bytes that wait for the end of their line. */
  get heldBytes(): number {
    return this.held.length;
  }

  /** The next text; null marks the end of the file. */
  decode(chunk: Buffer | null): string {
    if (this.utf16) return chunk ? this.utf16.decode(chunk, { stream: true }) : this.utf16.decode();
    const bytes = !chunk ? this.held : this.held.length === 0 ? chunk : Buffer.concat([this.held, chunk]);
    const end = chunk
      ? Math.max(bytes.lastIndexOf(LINE_FEED), bytes.lastIndexOf(CARRIAGE_RETURN)) + 1
      : bytes.length;
    this.held = bytes.subarray(end);
    const lines = bytes.subarray(0, end);
    if (isAscii(lines)) return lines.toString('latin1');
    if (isUtf8(lines)) return lines.toString();
    return lines
      .toString('latin1')
      .replace(/[^\r\n]+/g, (line) => this.decodeLine(Buffer.from(line, 'latin1')));
  }

  private decodeLine(line: Buffer): string {
    if (isUtf8(line)) return line.toString();
    this.usedCodePage = true;
    if (this.codePage.encoding !== USUAL_CODE_PAGE) return this.inCodePage(line);
    // Western text hardly ever forms UTF-8 by chance, so a line that was edited in both is read piece by piece.
    return line.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
      const bytes = Buffer.from(run, 'latin1');
      return isUtf8(bytes) ? bytes.toString() : this.inCodePage(bytes);
    });
  }

  private inCodePage(bytes: Buffer): string {
    // Without `stream`, some releases of Node read windows-1252 as Latin-1 and lose the euro sign and curly quotes.
    return this.codePage.decode(bytes, { stream: true }) + this.codePage.decode();
  }
}

/** Cuts text into lines at LF, CRLF or CR, wherever the pieces happen to end. */
export class LineCutter {
  private rest = '';
  private afterCarriageReturn = false;

  get heldCharacters(): number {
    return this.rest.length;
  }

  cut(piece: string, isLast: boolean): string[] {
    let text = this.afterCarriageReturn && piece.startsWith('\n') ? piece.slice(1) : piece;
    if (piece !== '') this.afterCarriageReturn = piece.endsWith('\r');
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    // Byte-order marks turn up inside files that were joined; NUL pads fixed widths; Ctrl-Z ends a DOS file.
    for (const filler of ['\ufeff', '\0', '\x1a'])
      if (text.includes(filler)) text = text.replaceAll(filler, '');
    const lines = text.split('\n');
    lines[0] = this.rest + lines[0];
    this.rest = isLast ? '' : (lines.pop() ?? '');
    return lines;
  }
}
