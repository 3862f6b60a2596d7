// Months as records write them. There are only 3,600, so each is converted once.
import { formatMonth, type Month, parseMonth } from '../../mortgage/calendar.js';
import { unreadable } from './codec.js';

const texts = new Map<Month, string>();
const months = new Map<string, Month>();

export function monthText(month: Month): string {
  let text = texts.get(month);
  if (text === undefined) texts.set(month, (text = formatMonth(month)));
  return text;
}

export function monthIn(field: string, text: string): Month {
  let month = months.get(text) ?? null;
  if (month !== null) return month;
  month = parseMonth(text);
  if (month === null)
    throw unreadable(`${field}: "${text.slice(0, 40)}" is not a month. Expected one such as 2012-12.`);
  months.set(text, month);
  return month;
}

export const optionalMonthText = (month: Month | null): string | null =>
  month === null ? null : monthText(month);

export const optionalMonthIn = (field: string, text: string | null): Month | null =>
  text === null ? null : monthIn(field, text);

/** `T` with the named months written `YYYY-MM`. */
export type WithMonthTexts<T, Field extends keyof T> = Omit<T, Field> & {
  [Name in Field]: null extends T[Name] ? string | null : string;
};
