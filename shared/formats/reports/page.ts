import { type Content, html, Html } from './html.js';

const STYLE = new Html(`
body { margin: 0 auto; padding: 24px 20px 64px; max-width: 1080px; color: #1b1f24; background: #fff;
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0 0 8px; font-size: 26px; }
h2 { margin: 36px 0 6px; padding-top: 14px; border-top: 1px solid #d8dee4; font-size: 19px; }
p, li { max-width: 80ch; }
p { margin: 6px 0 12px; color: #424a53; }
.panels { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)); gap: 20px 28px; }
.panels > * { min-width: 0; }
.wide { grid-column: 1 / -1; }
figure { margin: 0; break-inside: avoid; }
figcaption, caption { font-weight: 600; text-align: left; }
svg { display: block; width: 100%; height: auto; }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; margin: 2px 0; padding: 0; list-style: none; font-size: 13px; }
.legend i { display: inline-block; width: 14px; height: 4px; margin-right: 5px; vertical-align: middle; print-color-adjust: exact; }
summary { color: #57606a; font-size: 13px; cursor: pointer; }
.scrolls { overflow-x: auto; margin-bottom: 12px; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
.panels table { font-size: 13px; }
th, td { padding: 4px 8px; border-bottom: 1px solid #e6eaef; }
th { color: #57606a; font-weight: 600; vertical-align: bottom; }
td small { display: block; color: #57606a; }
.left { text-align: left; }
.right { text-align: right; }
td.right { white-space: nowrap; }
.cautions { margin: 12px 0; padding: 8px 12px 8px 30px; border-left: 3px solid #d4a72c; background: #fff8e5; font-size: 14px; }
.cautions li { max-width: none; }
@media print { details { display: none; } }
`);

/** Charts and tables, two to a row where there is room. */
export const panels = (...items: Content[]): Html => html`<div class="panels">${items}</div>`;

export const cautions = (texts: readonly string[]): Content =>
  texts.length > 0 &&
  html`<ul class="cautions">
    ${texts.map((text) => html`<li>${text}</li>`)}
  </ul>`;

export const section = (title: string, explanation: string, ...body: Content[]): Html =>
  html`<section>
    <h2>${title}</h2>
    <p>${explanation}</p>
    ${body}
  </section>`;

/** A whole report in one file. Its policy lets it load nothing and run nothing. */
export function page(title: string, summary: string, ...body: Content[]): string {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>${title}</title>
        <style>
          ${STYLE}
        </style>
      </head>
      <body>
        <main>
          <h1>${title}</h1>
          <p>${summary}</p>
          ${body}
        </main>
      </body>
    </html>`.markup;
}
