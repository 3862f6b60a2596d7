import { Fault, quoted } from '../cells/fault.js';

/** The id, less the `.0` or the thousands separators that it was given when taken for a number. */
export function loanIdOf(text: string): string | Fault {
  if (!/[.,+\s]/.test(text)) return text;
  if (/^[1-9]\d{0,2}((,\d{3})+|([.\u00a0\u202f]\d{3}){2,})$/.test(text)) return text.replace(/\D/g, '');
  if (/^\d([.,]\d+)?e\+\d+$/i.test(text))
    return new Fault(
      `${quoted(text)} is an id that a spreadsheet has rounded. Export the column as text.`,
      'loanId',
    );
  return text.replace(/^(\d+)\.0$/, '$1');
}
