/** Markup that is known to be safe. Anything else put into `html` is shown as text. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | null | false | readonly Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (content === null || content === false) return '';
  if (typeof content === 'object') return content.map(markupOf).join('');
  return String(content).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** A template whose values are escaped. */
export const html = (strings: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(strings.reduce((markup, text, i) => markup + markupOf(values[i - 1]) + text));
