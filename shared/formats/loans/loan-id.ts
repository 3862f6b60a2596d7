import { Fault, quoted } from '../cells/fault.js';

/** The id, less the `.0` that a data frame gives a whole number. */
export function loanIdOf(text: string): string | Fault {
  if (!text.includes('.') && !text.includes('+')) return text;
  if (/^\d(\.\d+)?e\+\d+$/i.test(text))
    return new Fault(
      `${quoted(text)} is an id that a spreadsheet has rounded. Export the column as text.`,
      'loanId',
    );
  return text.replace(/^(\d+)\.0$/, '$1');
}
