import { Fault, quoted } from '../cells/fault.js';

/** The id, less the `.0` or the thousands commas that it was given when taken for a number. */
export function loanIdOf(text: string): string | Fault {
  if (!/[.,+]/.test(text)) return text;
  if (/^\d{1,3}(,\d{3})+$/.test(text)) return text.replaceAll(',', '');
  if (/^\d([.,]\d+)?e\+\d+$/i.test(text))
    return new Fault(
      `${quoted(text)} is an id that a spreadsheet has rounded. Export the column as text.`,
      'loanId',
    );
  return text.replace(/^(\d+)\.0$/, '$1');
}
